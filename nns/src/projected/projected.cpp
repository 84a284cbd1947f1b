// The backend "projected", for points that lie near a space of few dimensions, however many
// coordinates they have.
//
// It holds a box tree of the projections of the points on their leading axes. The distances in that
// tree are lower bounds, so a search by radius there lists every point that may be within the
// radius, and those are then measured in full. For the k nearest, the nearest few in the tree are
// measured first, and the k-th of their distances is the radius. That is the multi-step search of
// F. Korn and others, "Fast nearest neighbor search in medical image databases" (1996). The other
// candidates are measured in the order of their bounds while the radius shrinks, as in T. Seidl and
// H.-P. Kriegel, "Optimal multi-step k-nearest neighbor search" (1998).

#include <optional>

#include "backend_table.hpp"
#include "box/search.hpp"
#include "projected/projection.hpp"
#include "query/search.hpp"
#include "query/sorted_lists.hpp"
#include "simd/measure.hpp"

namespace quantree {
namespace {

using projected::Projection;

Buffer<double> project(const Projection& projection, AnyRows rows, const Threads& threads) {
  constexpr Size kValuesPerTask = 1 << 16;
  Buffer<double> projections(rows.count * projection.axes);
  threads.for_ranges(rows.count, ceil_div(kValuesPerTask, rows.dim), [&](Size begin, Size end) {
    projection.apply(rows.slice(begin, end), &projections[begin * projection.axes]);
  });
  return projections;
}

box::Tree tree_of_projections(const Projection& projection, const HeldRows& points,
                              const IndexOptions& options) {
  const Threads threads(options.threads);
  const Buffer<double> projections = project(projection, points, threads);
  const Rows rows{projections.data(), points.count, projection.axes};
  return {rows, options.leaf_size > 0 ? options.leaf_size : box::usual_leaf_size(rows), threads};
}

/// Answers one block of queries.
class MultiStepSearch {
 public:
  MultiStepSearch(const Projection& projection, const box::Tree& tree, AnyRows points,
                  const Search& search)
      : projection_(projection),
        tree_(tree),
        points_(points),
        search_(search),
        projections_(project(projection, search.queries, Threads(1))),
        projected_{projections_.data(), search.queries.count, projection.axes},
        offsets_(search.queries.count) {
    for (Size q = 0; q < search.queries.count; ++q)
      offsets_[q] = projection.offset_of(search.queries[q]);
  }

  /// Returns how many distances it has measured in full.
  Size run() {
    search_.goal == Search::Goal::nearest ? find_nearest() : find_within();
    return measured_;
  }

 private:
  void find_within() {
    std::vector<double> limits(projected_.count);
    for (Size q = 0; q < projected_.count; ++q)
      limits[q] = projection_.limit(offsets_[q], search_.squared_radius);
    std::optional<SortingSink> sink;
    if (search_.goal == Search::Goal::lists) sink.emplace(*search_.sink);
    box::list_within(tree_, projected_, limits, [&](Size q, auto rows, auto /*bounds*/) {
      found_.clear();
      measure(q, rows, search_.squared_radius);
      sink ? (*sink)(q, found_) : void(search_.counts[q] = std::ssize(found_));
    });
  }

  void find_nearest() {
    const Size k = search_.k();
    const Size seeds = std::min(points_.count, ceil_div(k + k / 4 + 2, 8) * 8);
    std::vector<std::int32_t> rows(projected_.count * seeds);
    std::vector<double> bounds(rows.size());
    const double widest = projection_.limit(std::ranges::max(offsets_), search_.squared_radius);
    box::find_nearest(tree_, projected_, widest, {seeds, rows.data(), bounds.data()});

    std::vector<std::int32_t> open;
    std::vector<double> limits;
    for (Size q = 0; q < projected_.count; ++q) {
      const auto own = span_of(&rows[q * seeds], seeds);
      found_.clear();
      measure(q, {own.begin(), std::ranges::find(own, kMissing.index)}, search_.squared_radius);
      const double limit = projection_.limit(offsets_[q], keep_nearest(q));
      if (seeds == points_.count || own.back() == kMissing.index ||
          bounds[(q + 1) * seeds - 1] > limit)
        continue;
      open.push_back(static_cast<std::int32_t>(q));
      limits.push_back(limit);
    }
    if (open.empty()) return;
    std::vector<double> gathered;
    // Both searches of the tree go by bound and then by row, so each list starts with the seeds.
    box::list_within(tree_, gather(projected_, open, gathered), limits,
                     [&](Size i, auto listed, auto listed_bounds) {
                       refine(open[i], listed.subspan(seeds), listed_bounds.subspan(seeds));
                     });
  }

  /// Measures further candidates of a query, until their bounds pass its k-th distance.
  void refine(Size q, std::span<const std::int32_t> rows, std::span<const double> bounds) {
    const Size k = search_.k();
    for (Size done = 0, step = std::max<Size>(k, 16); done < std::ssize(rows); step *= 2) {
      const double radius =
          std::min(search_.squared_radius, search_.nearest.get(q * k + k - 1).squared_distance);
      const auto next = bounds.subspan(done, std::min(step, std::ssize(rows) - done));
      const Size count =
          std::ranges::upper_bound(next, projection_.limit(offsets_[q], radius)) - next.begin();
      if (count == 0) return;
      found_.clear();
      measure(q, rows.subspan(done, count), radius);
      done += count;
      if (found_.empty()) continue;
      for (Size entry = q * k; entry < (q + 1) * k; ++entry) {
        if (search_.nearest.indices[entry] != kMissing.index)
          found_.push_back(search_.nearest.get(entry));
      }
      keep_nearest(q);
    }
  }

  /// Appends to `found_` those of the rows that lie within a squared radius of query q.
  void measure(Size q, std::span<const std::int32_t> rows, double squared_radius) {
    const Size count = std::ssize(rows);
    RowPair* pairs = at_least(pairs_, count);
    for (Size i = 0; i < count; ++i) pairs[i] = {static_cast<std::int32_t>(q), rows[i]};
    measure_pairs(search_.queries, points_, span_of(pairs, count), at_least(distances_, count));
    for (Size i = 0; i < count; ++i) {
      if (distances_[i] <= squared_radius) found_.push_back({distances_[i], rows[i]});
    }
    measured_ += count;
  }

  /// Writes the nearest of `found_` as the answer of query q, and returns the squared radius that a
  /// better point would have to lie in.
  double keep_nearest(Size q) {
    const NearestOutput& output = search_.nearest;
    const Size k = output.k;
    const Size count = std::min(k, std::ssize(found_));
    write_nearest(found_, count, output.indices + q * k, output.squared_distances + q * k);
    for (Size rank = count; rank < k; ++rank) output.set(q * k + rank, kMissing);
    return std::min(search_.squared_radius, output.squared_distances[q * k + k - 1]);
  }

  const Projection& projection_;
  const box::Tree& tree_;
  AnyRows points_;
  const Search& search_;
  Buffer<double> projections_;
  Rows projected_;
  std::vector<double> offsets_;

  std::vector<RowPair> pairs_;
  std::vector<double> distances_;
  std::vector<Neighbor> found_;
  Size measured_ = 0;
};

class Projected final : public PlannedIndex {
 public:
  Projected(const SharedPoints& source, const IndexOptions& options)
      : PlannedIndex(source),
        projection_(source->rows()),
        tree_(tree_of_projections(projection_, source->rows(), options)) {}

  [[nodiscard]] std::string name() const override { return "projected"; }

 private:
  [[nodiscard]] BatchPlan plan_batch(const Search& batch) const override {
    // The order costs a second projection of each query, and gains little if the points stay in the
    // cache anyway.
    constexpr Size kValuesInCache = 1 << 18;
    if (size() * dim() <= kValuesInCache) return {this};
    const Buffer<double> projections = project(projection_, batch.queries, Threads(batch.threads));
    return {this, box::visiting_order(tree_, {projections.data(), batch.queries.count, tree_.dim},
                                      batch.k(), batch.threads)};
  }

  void answer(const Search& search) const override {
    const HeldRows held = store().rows();
    if (search.queries.count > 0) MultiStepSearch(projection_, tree_, held, search).run();
  }

  bool count(std::span<const double> queries, SearchProfile& profile) const override {
    profile.leaf_size = tree_.leaf_size;
    profile.branches = box::kWidth - std::ranges::count(tree_.nodes.back().count, 0);
    const Rows rows = rows_of(queries, dim());
    if (rows.count == 0) return true;
    std::vector<std::int32_t> indices(rows.count);
    std::vector<double> distances(rows.count);
    const Search search{
        Search::Goal::nearest, rows, kInfinity, {1, indices.data(), distances.data()}};
    const HeldRows held = store().rows();
    profile.distances += MultiStepSearch(projection_, tree_, held, search).run();
    profile.projections += rows.count * projection_.axes;
    return true;
  }

  Projection projection_;
  box::Tree tree_;
};

}  // namespace

BackendRow projected_backend() {
  return {"projected", "a tree of boxes on the leading principal axes",
          [](const SharedPoints& points, const IndexOptions& options) -> std::unique_ptr<Index> {
            return std::make_unique<Projected>(points, options);
          }};
}

}  // namespace quantree
