#pragma once

#include "method.hpp"

namespace quantree {

/// One stage of an annealing run.
struct Stage {
  enum class Kind {
    split,    ///< Start from a grid grown by splitting, made symmetric if order > 1.
    lattice,  ///< Start from a ball of a lattice.
    cool,     ///< Competitive learning, with the step falling geometrically.
    polish,   ///< Lloyd steps on evenly spread samples.
    release,  ///< Grow to full size, as the orbits may not have filled it.
    judge,    ///< Measure on the common sample, and set the grid aside if it is the best.
    recall,   ///< Go on from the best grid, made symmetric again if order > 1.
  };
  Kind kind;
  Size samples = 0;
  Size order = 1;  ///< Of the symmetry that is imposed.
  double first_step = 0;
  double last_step = 0;
  double shift = 0;  ///< Of a lattice_start.
};

/// The stages for a problem: a rule in the dimension, the size and the budget. The draws of its
/// cool and polish stages add up to the budget. `best_order` is that of the best grid so far; it
/// changes the order and the first step of later stages, and nothing else.
std::vector<Stage> plan_annealing(const Problem& problem, Size best_order);

}  // namespace quantree
