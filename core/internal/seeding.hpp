#pragma once

#include <vector>

#include "quantree/core/random.hpp"
#include "rows.hpp"

namespace quantree {

/// D² seeding (k-means++). Draws up to `count` rows, each with probability proportional to its
/// squared distance to the rows already drawn. Returns fewer when no row is left at a positive
/// distance.
std::vector<Size> seed_by_distance(Rows points, Size count, Random& random);

/// A position drawn with probability proportional to its mass, or -1 when all masses are 0.
Size draw_by_mass(std::span<const double> masses, Random& random);

}  // namespace quantree
