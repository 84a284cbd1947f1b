#include "voronoi.hpp"

#include <numeric>

#include "triangulation.hpp"

namespace quantree {
namespace {

/// The part of a convex polygon that is no nearer to `other` than to `site`.
Polygon clip(const Polygon& polygon, const double* site, const double* other) {
  const auto side = [&](const Corner& x) {
    return (x[0] - std::midpoint(site[0], other[0])) * (other[0] - site[0]) +
           (x[1] - std::midpoint(site[1], other[1])) * (other[1] - site[1]);
  };
  Polygon kept;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Corner& from = polygon[i];
    const Corner& to = polygon[(i + 1) % polygon.size()];
    if (side(from) <= 0) kept.push_back(from);
    if ((side(from) <= 0) != (side(to) <= 0)) {
      const double t = side(from) / (side(from) - side(to));
      kept.push_back({from[0] + t * (to[0] - from[0]), from[1] + t * (to[1] - from[1])});
    }
  }
  return kept;
}

}  // namespace

std::vector<Polygon> voronoi_cells(Rows sites, const Box& box) {
  const auto neighbors = triangulate(sites).value_or(Triangulation()).neighbors(sites.count);
  std::vector<Size> everyone(sites.count);
  std::iota(everyone.begin(), everyone.end(), 0);
  std::vector<Polygon> cells(
      sites.count, {box.low, {box.high[0], box.low[1]}, box.high, {box.low[0], box.high[1]}});
  for (Size i = 0; i < sites.count; ++i) {
    // A site has no neighbours when all are on a line, or when it is a copy of another.
    for (const Size j : neighbors[i].empty() ? everyone : neighbors[i]) {
      cells[i] = clip(cells[i], sites[i], sites[j]);
    }
  }
  return cells;
}

}  // namespace quantree
