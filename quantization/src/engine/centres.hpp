#pragma once

// The p-centre of a cell is the point with the least mean distance^p. For p = 2 it is the centroid.

#include <cmath>

#include "engine/assigner.hpp"

namespace quantree {

/// distance^(p - 2), the weight that turns the gradient of distance^p into that of a square.
inline double reweighting(double squared_distance, double power) {
  return squared_distance > 0 ? std::pow(squared_distance, power / 2 - 1) : 0;
}

/// distance^p.
inline double powered(double squared_distance, double power) {
  return power == 2   ? squared_distance
         : power == 1 ? std::sqrt(squared_distance)
                      : std::pow(squared_distance, power / 2);
}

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

/// Lloyd's move, after a pass that gave `pull`. `data` is null for a sample of a law.
void move_to_centres(Assigner& assigner, const Data* data, const CellSums& pull, double power,
                     Points& points);

}  // namespace quantree
