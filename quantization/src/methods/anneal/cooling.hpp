#pragma once

// The cooling phase of annealing: competitive learning in batches.
//
// Each point moves some share of the way to the centre of its samples in a batch of fresh draws.
// The batch is small, so that centre is noisy. The noise times the step acts as a temperature: at a
// large step the points wander past each other, and as the step falls they freeze into an order.

#include "engine/optimizer.hpp"
#include "methods/anneal/stage.hpp"
#include "orbits.hpp"

namespace quantree {

/// A step is quoted for a batch of this many samples per free point. At a step of 1, a point of
/// average weight then moves all the way to the centroid of its samples.
constexpr Size kSamplesPerPoint = 16;

/// With fewer samples per cell than this, a centroid or a distortion is too noisy to act on.
constexpr Size kReliableSamplesPerCell = 64;

/// The number of samples that a batch should have for a grid of `points` points. A symmetry of this
/// `order` makes each sample count that many times, and a small step loses nothing by taking a
/// larger batch at once.
inline double ideal_batch(Size points, Size order, double step) {
  return kSamplesPerPoint * static_cast<double>(points) /
         (static_cast<double>(order) * std::min(1.0, 2 * step));
}

/// Random draws to learn from. Each follows the law, but they need not be independent.
Stream training_draws(const Source& source, Size samples, std::uint64_t seed);

/// How many batches a stage of cooling takes, on a grid of this size.
Size count_batches(const Stage& stage, Size size);

/// Pulls each point towards the centre of its samples in `batch`, and returns their distortion.
/// Points that have the pattern of `orbits` keep it, and a sample then counts once for each of its
/// images under the group.
double learn_from(const Stream& batch, double step, const UpdateRule& update, const Orbits& orbits,
                  Assigner& assigner, Points& points);

/// Learns from one batch of fresh draws, under the symmetry of the stage.
void cool(const Problem& problem, const StageIteration& iteration, IterationState& now);

}  // namespace quantree
