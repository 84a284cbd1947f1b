#pragma once

#include "engine/assigner.hpp"
#include "orbits.hpp"

namespace quantree {

/// A step is quoted for this many samples per free point in a batch. At 1, a point of average
/// weight then moves to the centroid of its samples.
constexpr Size kSamplesPerPoint = 16;

/// Pulls each point towards the centroid of its samples in `batch`, and returns their distortion.
/// Points with the pattern of `orbits` keep it, and a sample then counts once for each of its
/// images.
double learn_from(const Stream& batch, double step, double power, const Orbits& orbits,
                  Assigner& assigner, Points& points);

}  // namespace quantree
