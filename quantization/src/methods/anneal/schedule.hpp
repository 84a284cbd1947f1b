#pragma once

#include "engine/optimizer.hpp"

namespace quantree {

/// One stage of an annealing run.
struct Stage {
  /// Checkpoints hold these as numbers, so add only at the end.
  enum class Kind {
    split,    ///< Start from a grid grown by splitting, made symmetric if order > 1.
    lattice,  ///< Start from a ball of a lattice.
    cool,     ///< Competitive learning, with the step falling geometrically.
    polish,   ///< Lloyd steps on evenly spread samples.
    release,  ///< Grow to full size, as the orbits may not have filled it.
    judge,    ///< Measure on the common sample, and set the grid aside if it is the best.
    recall,   ///< Go on from the best grid, made symmetric again if order > 1.
    newton,   ///< Newton steps on exact integrals, in the plane.
  };
  /// As an order: that of the best grid so far.
  static constexpr Size kWinner = 0;

  Kind kind = Kind::split;
  Size samples = 0;
  Size order = 1;  ///< Of the symmetry that is imposed.
  double first_step = 0;
  double last_step = 0;
  double shift = 0;  ///< Of a lattice_start.
  /// Replaces first_step if the order is kWinner, and the winner has no symmetry.
  double free_first_step = 0;
};

/// Whether a group of this order leaves the source unchanged. Order 1 always does.
bool allows_order(const std::optional<Symmetry>& symmetry, Size order);

/// Whether a lattice can be cut and scaled to the source.
bool allows_lattice(const std::optional<Symmetry>& symmetry);

bool allows_newton(const Source& source, const OptimizeOptions& options);

/// The stages for a problem: a rule in the dimension, the size and the budget. The draws of its
/// cool and polish stages add up to the budget.
std::vector<Stage> plan_annealing(const Source& source, const OptimizeOptions& settled);

}  // namespace quantree
