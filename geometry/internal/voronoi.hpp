#pragma once

#include "polygon.hpp"

namespace quantree {

struct Box {
  Corner low;
  Corner high;
};

/// The Voronoi cell of each site in the plane, cut to `box`.
std::vector<Polygon> voronoi_cells(Rows sites, const Box& box);

}  // namespace quantree
