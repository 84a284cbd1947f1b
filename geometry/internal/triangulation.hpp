#pragma once

#include <optional>
#include <vector>

#include "rows.hpp"

namespace quantree {

/// The Delaunay triangulation of a set of sites.
struct Triangulation {
  /// The dim + 1 sites of each simplex, in increasing order.
  std::vector<std::vector<Size>> simplices;
  /// Whether sites so nearly shared a sphere or a place that the simplices are one choice of many.
  bool degenerate = false;

  /// For each of `sites` sites, those joined to it by an edge, in increasing order.
  [[nodiscard]] std::vector<std::vector<Size>> neighbors(Size sites) const;
};

/// Nothing if there are fewer than dim + 1 sites, or they lie in a hyperplane.
std::optional<Triangulation> triangulate(Rows sites);

}  // namespace quantree
