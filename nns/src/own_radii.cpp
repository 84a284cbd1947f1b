// Queries with radii of their own are sorted by radius. Each block is then searched with its
// largest radius, which is near the others, and each list is cut back to its own.

#include "own_radii.hpp"

#include <numeric>

#include "query/results.hpp"
#include "simd/blocks.hpp"
#include "simd/sort.hpp"

namespace quantree {
namespace {

class RadiusBatch : public QueryBatch {
 public:
  RadiusBatch(const Index& engine, Rows queries, std::span<const double> limits, int threads)
      : QueryBatch(Points::Map(queries.data, queries.count, queries.dim), queries.dim,
                   block_size_for(0), threads),
        engine_(engine),
        limits_(limits),
        search_{.goal = Search::Goal::lists,
                .queries = queries,
                .threads = threads,
                .batch = queries.count} {
    constexpr Size kSimilarRadii = 64;
    if (limits.size() == 1) {
      follow(IndexAccess::plan(engine, search_));
    } else {
      std::vector<std::int32_t> order(queries.count);
      std::iota(order.begin(), order.end(), 0);
      std::ranges::sort(order, {}, [&](std::int32_t q) { return limits[q]; });
      follow({&engine, std::move(order), kSimilarRadii});
    }
    if (blocks() > 1) search_.threads = 1;
  }

  /// Calls take(q, rows) with the points of each query of a block, in no particular order.
  void list(const QueryBlock& block, const auto& take) const {
    const auto limit_of = [&](Size q) { return limits_[limits_.size() > 1 ? block.row(q) : 0]; };
    const ListSink sink = [&](Size q, auto rows, auto distances) {
      take(q, rows.first(std::ranges::upper_bound(distances, limit_of(q)) - distances.begin()));
    };
    Search search = search_.of(block.queries);
    search.squared_radius = limit_of(block.queries.count - 1);
    search.sink = &sink;
    IndexAccess::answer(engine_, search);
  }

 private:
  const Index& engine_;
  std::span<const double> limits_;
  Search search_;
};

}  // namespace

IndexLists euclidean_lists(const Index& engine, Rows queries, std::span<const double> limits,
                           int threads, bool only_later) {
  const RadiusBatch batch(engine, queries, limits, threads);
  IndexLists found;
  const auto search = [&](const QueryBlock& block, const ListSink& sink) {
    std::vector<std::int32_t> rising;
    batch.list(block, [&](Size q, std::span<const std::int32_t> rows) {
      sort_rows(rows, at_least(rising, std::ssize(rows)));
      sink(q, {rising.data(), rows.size()}, {});
    });
  };
  const auto allocate = [&](Size entries) {
    found.indices.resize(entries);
    return ListEntries{found.indices.data()};
  };
  found.offsets = gather_lists(batch, {search, allocate, false, only_later});
  return found;
}

std::vector<Size> euclidean_counts(const Index& engine, Rows queries,
                                   std::span<const double> limits, int threads) {
  const RadiusBatch batch(engine, queries, limits, threads);
  return gather_counts(batch, [&](const QueryBlock& block, std::span<Size> counts) {
    batch.list(block, [&](Size q, auto rows) { counts[q] = std::ssize(rows); });
  });
}

}  // namespace quantree
