#pragma once

#include <array>
#include <optional>

#include "checkpoint.hpp"
#include "codebook.hpp"
#include "quantree/quantization/optimize.hpp"

namespace quantree {

/// What a method works with. The method and the budget in `options` have been settled.
struct Problem {
  const Source& source;
  const OptimizeOptions& options;
  Codebook& codebook;

  /// The value for the effort asked for.
  template <class T>
  [[nodiscard]] T by_effort(T quick, T standard, T record) const {
    return std::array{quick, standard, record}.at(static_cast<std::size_t>(options.effort));
  }
};

using State = Checkpoint;

/// A method is a function that takes one step, and gives a reason once the run is over. The caller
/// counts state.step up after each. The first state has the start grown to full size.
using Outcome = std::optional<StopReason>;

Outcome anneal_step(const Problem& problem, State& state);
Outcome clvq_step(const Problem& problem, State& state);
Outcome lloyd_step(const Problem& problem, State& state);
Outcome swap_step(const Problem& problem, State& state);

/// Makes the next step the first of the next stage.
inline void next_stage(State& state) {
  ++state.stage;
  state.step = -1;
}

/// Sets the points aside if they are the best so far, and says whether they are.
inline bool keep_if_best(State& state, double distortion) {
  if (state.best.rows() > 0 && distortion >= state.best_distortion) return false;
  state.best = state.points;
  state.best_distortion = distortion;
  return true;
}

/// One Lloyd iteration over `stream`, whose data is `data` if not null. Returns the distortion
/// before the move, or nothing if an empty cell had to be refilled.
std::optional<double> lloyd_iteration(const Problem& problem, const Stream& stream,
                                      const Data* data, Points& points);

/// The distortion of `points` on every row of data, or else on `samples` draws that are the same
/// for every grid of the run.
double judge(const Problem& problem, const Points& points, Size samples);

/// The share of the way to a sample that its winner moves, at its n-th win. It falls as 1/√n at
/// first and as 1/n in the end.
double clvq_step_size(double wins);

/// The optimal grid of a Gaussian or uniform law on the line, with exact statistics.
Evaluation solve_on_line(const Source& source, Size size);

/// Checks the options, and fills in the method and the budget.
OptimizeOptions settle(OptimizeOptions options, const Source& source);

/// What Checkpoint::problem holds.
std::uint64_t fingerprint(const Source& source, const OptimizeOptions& settled);

}  // namespace quantree
