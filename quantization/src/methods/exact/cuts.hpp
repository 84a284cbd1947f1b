#pragma once

#include <vector>

#include "methods/exact/interval_costs.hpp"
#include "quantree/core/size.hpp"

namespace quantree {

/// The places, from the first to the last, that cut the line into `cells` intervals of least total
/// cost. `cells` is less than the number of places.
std::vector<Size> best_cuts(const std::vector<Moments>& places, Size cells);

}  // namespace quantree
