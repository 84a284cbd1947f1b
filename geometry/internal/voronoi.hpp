#pragma once

#include <array>
#include <vector>

#include "rows.hpp"

namespace quantree {

using Corner = std::array<double, 2>;
using Polygon = std::vector<Corner>;

struct Box {
  Corner low;
  Corner high;
};

/// The Voronoi cell of each site in the plane, cut to `box`.
std::vector<Polygon> voronoi_cells(Rows sites, const Box& box);

}  // namespace quantree
