#pragma once

#include <cmath>

#include "engine/optimizer.hpp"

namespace quantree {

/// One stage of an annealing run.
struct Stage {
  /// Checkpoints hold these as numbers, so add only at the end.
  enum class Kind {
    split,    ///< Start from a grid grown by splitting, made symmetric if order > 1.
    cluster,  ///< Start from k-means on a fixed sample.
    cool,     ///< Competitive learning, with the step falling geometrically.
    polish,   ///< Lloyd steps on evenly spread samples.
    release,  ///< Grow to full size, as the orbits may not have filled it.
    judge,    ///< Measure on the common sample, and set the grid aside if it is the best.
    recall,   ///< Go on from the best grid, made symmetric again if order > 1.
    newton,   ///< Newton steps on exact integrals, in the plane.
    enter,    ///< Open a tournament, modelled on the grid.
    vary,     ///< Open a tournament of variants of the grid.
    race,     ///< Cool every entrant.
    repel,    ///< Rearrange every entrant by repulsion. Its "steps" are temperatures.
    rank,     ///< Judge the entrants.
    cut,      ///< Go on from the leader, and keep the best entrants.
  };
  /// As an order: that of the best grid so far.
  static constexpr Size kWinner = 0;

  Kind kind = Kind::split;
  Size samples = 0;
  Size order = 1;  ///< Of the symmetry that is imposed.
  double first_step = 0;
  double last_step = 0;
  Size entrants = 0;  ///< After this stage.

  [[nodiscard]] bool cools() const {
    return kind == Kind::cool || kind == Kind::race || kind == Kind::repel;
  }
  /// For a time from 0 to 1.
  [[nodiscard]] double step_at(double time) const {
    return first_step * std::pow(last_step / first_step, time);
  }
};

/// Whether a group of this order leaves the source unchanged. Order 1 always does.
bool allows_order(const std::optional<Symmetry>& symmetry, Size order);

bool allows_tournament(const std::optional<Symmetry>& symmetry, Size size);

bool allows_newton(const Source& source, const OptimizeOptions& options);

/// The stages for a problem: a rule in the dimension, the size and the budget. The draws of its
/// cool and polish stages add up to the budget.
std::vector<Stage> plan_annealing(const Source& source, const OptimizeOptions& settled);

}  // namespace quantree
