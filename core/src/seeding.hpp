#pragma once

#include <vector>

#include "quantree/core/random.hpp"
#include "rows.hpp"

namespace quantree {

/// D² seeding (k-means++). Draws up to `count` rows, each with probability proportional to its
/// weight times its squared distance to the rows already drawn. Returns fewer when no row with
/// weight is left at a positive distance. `weights` is null when all are 1.
std::vector<Size> seed_by_distance(Rows points, const double* weights, Size count, Random& random);

/// A position drawn with probability proportional to its mass, or -1 when all masses are 0.
Size draw_by_mass(std::span<const double> masses, Random& random);

}  // namespace quantree
