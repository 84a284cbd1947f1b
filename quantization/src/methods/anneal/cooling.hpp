#pragma once

#include <algorithm>

#include "engine/assigner.hpp"
#include "orbits.hpp"

namespace quantree {

/// A step is quoted for this many samples per free point in a batch. At 1, a point of average
/// weight then moves to the centroid of its samples.
constexpr Size kSamplesPerPoint = 16;

/// The samples that a batch should have for so many points. A symmetry makes each count more, and a
/// small step loses nothing by taking a larger batch at once.
inline double ideal_batch(Size points, Size order, double step) {
  return kSamplesPerPoint * static_cast<double>(points) /
         (static_cast<double>(order) * std::min(1.0, 2 * step));
}

/// Pulls each point towards the centroid of its samples in `batch`, and returns their distortion.
/// Points with the pattern of `orbits` keep it, and a sample then counts once for each of its
/// images.
double learn_from(const Stream& batch, double step, double power, const Orbits& orbits,
                  Assigner& assigner, Points& points);

}  // namespace quantree
