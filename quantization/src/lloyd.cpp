#include "centres.hpp"
#include "method.hpp"
#include "splitting.hpp"

namespace quantree {
namespace {

/// A sample stands for its distribution only so well, so smaller gains than this are not real.
constexpr double kLeastGainOnSample = 1e-5;
/// p-centres are approached, not reached, so their gains never quite end.
constexpr double kLeastGainOnCentres = 1e-12;

}  // namespace

std::optional<double> lloyd_iteration(const Problem& problem, const Stream& stream,
                                      const Data* data, Points& points) {
  const auto& [source, options, codebook] = problem;
  codebook.set(points, stream.samples);
  const Pull pull = pull_of(codebook, stream, options.power);
  if (data != nullptr && options.power != 2) {
    move_to_p_centres(codebook, *data, options.power, points);
  } else {
    pull.sums.move_to_centroids(points.data());
  }
  if (refill_empty_cells(codebook, stream, pull.sums, options.seed, points)) return std::nullopt;
  return pull.distortion;
}

Outcome lloyd_step(const Problem& problem, State& state) {
  const auto& [source, options, codebook] = problem;
  const Data* data = as_data(source);
  const Stream stream = data != nullptr ? all_rows(*data)
                                        : random_draws(source, options.samples,
                                                       seed_for(options.seed, Purpose::training));
  const Size steps = problem.by_effort<Size>(50, 1000, 10'000);
  state.fraction = static_cast<double>(state.step + 1) / static_cast<double>(steps);
  Points before = state.points;
  if (const auto distortion = lloyd_iteration(problem, stream, data, state.points)) {
    const double least_gain = data == nullptr      ? kLeastGainOnSample
                              : options.power == 2 ? 0
                                                   : kLeastGainOnCentres;
    const bool known = state.best.rows() > 0;
    if (known && *distortion > state.best_distortion) {
      state.points = state.best;  // A Newton step towards p-centres overshot, or rounding did.
      return StopReason::converged;
    }
    if (known && *distortion >= state.best_distortion * (1 - least_gain))
      return StopReason::converged;
    state.best = std::move(before);
    state.distortion = state.best_distortion = *distortion;
  }
  return state.step + 1 >= steps ? Outcome(StopReason::budget) : std::nullopt;
}

}  // namespace quantree
