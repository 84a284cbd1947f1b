#pragma once

#include <optional>

#include "codebook.hpp"
#include "quantree/quantization/optimize.hpp"

namespace quantree {

/// What a method works with. The method and the budget in `options` have been settled.
struct Problem {
  const Source& source;
  const OptimizeOptions& options;
  Codebook& codebook;
};

/// Everything that a run carries from one step to the next.
struct State {
  Size step = 0;
  Points points;
  Vector memory;  ///< A number for each point, which the method uses as it likes.
  double fraction = 0;
  double distortion = 0;
};

/// A method is a function that takes one step, and gives a reason once the run is over.
using Outcome = std::optional<StopReason>;

Outcome anneal_step(const Problem& problem, State& state);
Outcome clvq_step(const Problem& problem, State& state);
Outcome lloyd_step(const Problem& problem, State& state);

/// The share of the way to a sample that its winner moves, at its n-th win. It falls as 1/√n at
/// first and as 1/n in the end.
double clvq_step_size(double wins);

/// Checks the options, and fills in the method and the budget.
OptimizeOptions settle(OptimizeOptions options, const Source& source);

}  // namespace quantree
