// The backend "brute", which compares every query with every point. It has three ways to do so: the
// integer filter of scan.hpp, the float filter of lane_scan.hpp for the few nearest of a modest
// number of points, and the scan in double of small_scan.hpp for very few. cost.hpp chooses among
// them.

#include <utility>

#include "backend_table.hpp"
#include "brute/code_cache.hpp"
#include "brute/cost.hpp"
#include "brute/lane_scan.hpp"
#include "brute/scan.hpp"
#include "query/batch.hpp"
#include "query/made_once.hpp"
#include "query/sorted_lists.hpp"
#include "query/undecided.hpp"
#include "small_scan.hpp"

namespace quantree {
namespace {

/// The answers to a search from one range of the points.
struct PartialAnswers {
  std::vector<std::int32_t> indices;
  std::vector<double> distances;
  std::vector<Size> counts;
  NeighborLists lists;
  Size measured = 0;

  void scan(const brute::Table& table, Search search) {
    search.nearest.indices = at_least(indices, search.queries.count * search.k());
    search.nearest.squared_distances = at_least(distances, search.queries.count * search.k());
    search.counts = at_least(counts, search.queries.count);
    lists.resize(search.queries.count);
    measured = brute::scan(table, search, lists);
  }

  /// Adds these answers to those of the ranges before.
  void add_to(const Search& search, NeighborLists& all_lists) const {
    const Size k = search.k();
    std::vector<Neighbor> both(2 * k);
    for (Size q = 0; q < search.queries.count; ++q) {
      if (search.goal == Search::Goal::counts) search.counts[q] += counts[q];
      if (search.goal == Search::Goal::lists)
        all_lists[q].insert(all_lists[q].end(), lists[q].begin(), lists[q].end());
      for (Size rank = 0; rank < k; ++rank) {
        both[rank] = search.nearest.get(q * k + rank);
        both[k + rank] = {distances[q * k + rank], indices[q * k + rank]};
      }
      std::inplace_merge(both.begin(), both.begin() + k, both.end());
      for (Size rank = 0; rank < k; ++rank) search.nearest.set(q * k + rank, both[rank]);
    }
  }
};

class Brute final : public PlannedIndex {
 public:
  explicit Brute(const SharedPoints& source) : PlannedIndex(source) {}

  [[nodiscard]] std::string name() const override { return "brute"; }

 private:
  /// A scan has a shortlist for each query, and these should stay in the cache.
  [[nodiscard]] static Size max_queries_at_once(Size k) {
    return std::clamp<Size>((Size{1} << 16) / (k + 32), 32, 1024);
  }

  /// The threads share the queries if each can have many, and otherwise the points.
  [[nodiscard]] BatchPlan plan_batch(const Search& batch) const override {
    constexpr Size kBlocksPerThread = 4;
    const Size count = batch.queries.count;
    const Size threads = count > 1 ? Threads(batch.threads).count() : 1;
    const bool keeps_codes = size() * dim() <= brute::CodeCache::kSmallTable;
    Size most = max_queries_at_once(batch.k());
    if (keeps_codes) {
      most = std::min(most, QueryBatch::block_size_for(batch.k()));
      if (threads > 1) most = std::min(most, ceil_div(count, kBlocksPerThread * threads));
      return {this, {}, ceil_div(most, kBlock) * kBlock};
    }
    if (count <= most) return {this, {}, count};
    return {this, {}, ceil_div(count, ceil_div(count, most * threads) * threads)};
  }

  void answer(const Search& search) const override {
    if (search.queries.count == 0) return;
    const brute::QueryTimes times(size(), dim(), search.queries.count, search.k());
    if (times.in_lanes > times.best()) return answer_without_lanes(search);
    const HeldRows held = store().rows();
    const brute::CodeFrame& frame = cache_.get<AnyRows>(held).frame();
    const NearestOutput& output = search.nearest;
    const std::vector<std::int32_t> undecided =
        brute::scan_in_lanes(frame, lane_points_.get<brute::CodeFrame, AnyRows>(frame, held), held,
                             search.queries, output);
    decide_the_rest(undecided, search.queries, output, [&](Rows rest, const NearestOutput& to) {
      answer_without_lanes({Search::Goal::nearest, rest, search.squared_radius, to});
    });
    if (search.squared_radius == kInfinity) return;
    for (Size entry = 0; entry < search.queries.count * output.k; ++entry) {
      if (output.squared_distances[entry] > search.squared_radius) output.set(entry, kMissing);
    }
  }

  void answer_without_lanes(const Search& search) const {
    const Size count = search.queries.count;
    const brute::QueryTimes times(size(), dim(), count, search.k());
    if (search.squared_radius == kInfinity && times.in_double < times.filtered)
      return scan_in_double(search.queries, search.nearest);
    const Size most = max_queries_at_once(search.k());
    if (count <= most + kBlock) return filter(search);
    for (Size first = 0; first < count; first += most) {
      const ListSink sink = [&](Size q, auto... list) { (*search.sink)(first + q, list...); };
      Search part = search.of(search.queries.slice(first, std::min(first + most, count)));
      part.nearest.indices += first * search.k();
      part.nearest.squared_distances += first * search.k();
      part.sink = &sink;
      if (search.counts != nullptr) part.counts += first;
      filter(part);
    }
  }

  void filter(const Search& search) const {
    const HeldRows held = store().rows();
    brute::CodeCache& cache = cache_.get<AnyRows>(held);
    const Size count = search.queries.count;
    const brute::Table table{held, cache.frame(), cache.codes_for(held, count, search.threads), 0,
                             size()};
    NeighborLists lists(search.goal == Search::Goal::lists ? count : 0);
    Size measured = search.threads == 1 || size() * dim() <= brute::CodeCache::kSmallTable
                        ? brute::scan(table, search, lists)
                        : scan_on_threads(table, search, lists);
    for (const std::vector<Neighbor>& list : lists) measured -= std::ssize(list);
    // A point that is measured costs about as much as the fine codes of so many more would.
    constexpr Size kPointsPerMeasured = 64;
    if (measured > count * (2 * search.k() + size() / kPointsPerMeasured)) cache.reject_coarse();
    if (lists.empty()) return;
    SortingSink sink(*search.sink);
    for (Size q = 0; q < count; ++q) sink(q, std::exchange(lists[q], {}));
  }

  /// Gives each thread a range of the points, and merges their answers.
  static Size scan_on_threads(const brute::Table& table, const Search& search,
                              NeighborLists& lists) {
    const Threads threads(search.threads);
    const Size length = ceil_div(table.end, threads.count() * brute::kTileRows) * brute::kTileRows;
    std::vector<PartialAnswers> parts(ceil_div(table.end, length));
    threads.for_ranges(table.end, length, [&](Size begin, Size end) {
      const brute::Table range{table.points, table.frame, table.codes, begin, end};
      if (begin > 0) return parts[begin / length].scan(range, search);
      parts[0].measured = brute::scan(range, search, lists);
    });
    Size measured = parts[0].measured;
    for (const PartialAnswers& part : std::span(parts).subspan(1)) {
      part.add_to(search, lists);
      measured += part.measured;
    }
    return measured;
  }

  void scan_in_double(Rows queries, const NearestOutput& output) const {
    // The queries go in parts of about this many coordinates, which stay in the L1 cache.
    constexpr Size kValuesAtOnce = 2048;
    const Size length = ceil_div(kValuesAtOnce, kBlock * dim()) * kBlock;
    thread_local SmallScan scan;
    for (Size first = 0; first < queries.count; first += length) {
      const Size count = std::min(length, queries.count - first);
      scan.load(queries.slice(first, first + count));
      scan.assign(rows_of(points()), output.k);
      if (output.k == 1) {
        std::copy_n(scan.cells(), count, output.indices + first);
        std::copy_n(scan.squared_distances(), count, output.squared_distances + first);
        continue;
      }
      for (Size rank = 0; rank < output.k; ++rank) {
        for (Size q = 0; q < count; ++q)
          output.set((first + q) * output.k + rank,
                     {scan.squared_distances(rank)[q], scan.cells(rank)[q]});
      }
    }
  }

  bool count(std::span<const double> queries, SearchProfile& profile) const override {
    profile.distances += rows_of(queries, dim()).count * size();
    return true;
  }

  bool adapt(const Points& /*moved*/) override {
    cache_.reset();
    lane_points_.reset();
    return true;
  }

  MadeOnce<brute::CodeCache> cache_;
  MadeOnce<brute::LanePoints> lane_points_;
};

}  // namespace

BackendRow brute_backend() {
  return {
      "brute", "every distance, as a blocked matrix product",
      [](const SharedPoints& points, const IndexOptions& /*options*/) -> std::unique_ptr<Index> {
        return std::make_unique<Brute>(points);
      }};
}

}  // namespace quantree
