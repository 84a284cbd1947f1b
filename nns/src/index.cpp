#include "quantree/nns/index.hpp"

#include <algorithm>
#include <atomic>

#include "checks.hpp"
#include "threads.hpp"

namespace quantree {
namespace {

/// Queries per task: enough to hide the scheduling, few enough to stay in cache once checked.
constexpr Size kQueriesPerTask = 768;

Points checked_copy(const PointsRef& points) {
  check_size(points.rows(), points.cols(), "an index");
  check_dim(points.cols());
  Points copy = points;
  check_coordinates(rows_of(copy), "the points");
  return copy;
}

/// Calls search(first row, block) on checked blocks of the queries.
template <class Search>
void search_blocks(const PointsRef& queries, Size dim, int threads, const Search& search) {
  const Threads team(threads);
  if (queries.rows() == 0) return;
  if (queries.cols() != dim) {
    refuse("the queries have dimension {}, but the points have dimension {}", queries.cols(), dim);
  }
  const Points packed = queries.outerStride() == dim ? Points() : Points(queries);
  const Rows rows{packed.size() > 0 ? packed.data() : queries.data(), queries.rows(), dim};
  std::atomic<bool> faulty = false;
  team.for_ranges(rows.count, kQueriesPerTask, [&](Size begin, Size end) {
    const Rows block = rows.slice(begin, end);
    if (!in_range(block.flat())) faulty = true;
    if (!faulty) search(begin, block);
  });
  if (faulty)
    check_coordinates(rows, "the queries");  // Names the first fault, on any thread count.
}

}  // namespace

Index::Index(const PointsRef& points) : points_(checked_copy(points)) {}

Neighbors Index::nearest(const PointsRef& queries, Size k, int threads) const {
  if (k < 1 || k > size()) refuse("k must be from 1 to the {} points indexed, not {}", size(), k);
  check_memory(12.0 * static_cast<double>(queries.rows()) * static_cast<double>(k), "the result");
  Neighbors found{Matrix<std::int32_t>(queries.rows(), k), Matrix<double>(queries.rows(), k)};
  search_blocks(queries, dim(), threads, [&](Size first, Rows block) {
    find_nearest(block.flat(), k, span_of(&found.indices(first, 0), block.count * k),
                 span_of(&found.squared_distances(first, 0), block.count * k));
  });
  return found;
}

NeighborLists Index::within(const PointsRef& queries, double radius, int threads) const {
  if (!(radius >= 0)) refuse("the radius must be at least 0, not {}", radius);
  NeighborLists found(queries.rows());
  search_blocks(queries, dim(), threads, [&](Size first, Rows block) {
    const auto lists = span_of(&found[first], block.count);
    find_within(block.flat(), radius * radius, lists);
    for (std::vector<Neighbor>& list : lists) std::sort(list.begin(), list.end());
  });
  return found;
}

std::optional<SearchProfile> Index::profile(const PointsRef& queries) const {
  SearchProfile result;
  if (!count({}, result)) return std::nullopt;
  search_blocks(queries, dim(), 1,
                [&](Size /*first*/, Rows block) { count(block.flat(), result); });
  return result;
}

bool Index::refit(const PointsRef& points) {
  if (points.rows() != size() || points.cols() != dim()) {
    refuse("an index of {} points of dimension {} cannot be refitted to {} of dimension {}", size(),
           dim(), points.rows(), points.cols());
  }
  Points moved = checked_copy(points);
  if (!adapt(moved)) return false;
  points_.swap(moved);
  return true;
}

void Index::find_within(std::span<const double> queries, double squared_radius,
                        std::span<std::vector<Neighbor>> found) const {
  const Rows rows = rows_of(queries, dim());
  for (Size q = 0; q < rows.count; ++q) {
    for (std::int32_t i = 0; i < size(); ++i) {
      const double distance = squared_distance(rows[q], &points_(i, 0), dim());
      if (distance <= squared_radius) found[q].push_back({distance, i});
    }
  }
}

}  // namespace quantree
