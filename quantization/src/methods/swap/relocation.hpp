#pragma once

#include "engine/assigner.hpp"

namespace quantree {

/// Cells that a relocation may reshape: the neighbours of the point's old place and of its new one.
constexpr Size kRelocationCells = 16;

/// Tries `trials` relocations. Each takes a point that is little missed to a row with a large
/// error, and runs a few Lloyd steps on the cells nearby. One is kept if it lowers the sum of
/// squares, or raises it by less than a random allowance: `temperature` times the mean error of a
/// cell, on average.
void relocate(const Data& data, const std::vector<std::int32_t>& labels, Size trials,
              double temperature, Random& random, Points& points);

/// Hartigan's method: moves single rows to a nearby cell while that lowers the sum of squares, the
/// shift of both centroids counted. It escapes many of the states where Lloyd stops.
void move_single_rows(Assigner& assigner, const Data& data, Points& points);

}  // namespace quantree
