#pragma once

// The p-centre of a cell is the point with the least mean distance^p. For p = 2 it is the centroid.

#include "engine/assigner.hpp"

namespace quantree {

/// Where the samples of each cell pull its point: offset / weight is a Newton step towards the
/// p-centre, and error is the sum of weight · distance^p.
struct Pull {
  CellSums sums;
  double distortion;
};

Pull pull_of(Assigner& assigner, const Stream& stream, double power);

/// The cell of each row.
std::vector<std::int32_t> labels_of(Assigner& assigner, const Data& data);

/// Moves each point to the p-centre of its rows. No cell's error rises.
void move_to_p_centres(Assigner& assigner, const Data& data, double power, Points& points);

}  // namespace quantree
