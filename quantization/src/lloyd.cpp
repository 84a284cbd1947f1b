#include <utility>

#include "method.hpp"
#include "splitting.hpp"

namespace quantree {
namespace {

constexpr Size kMaxSteps = 1000;
/// A sample stands for its distribution only so well, so smaller gains than this are not real.
constexpr double kLeastGainOnSample = 1e-5;

}  // namespace

Outcome lloyd_step(const Problem& problem, State& state) {
  const auto& [source, options, codebook] = problem;
  const Data* data = as_data(source);
  const Stream stream = data != nullptr ? all_rows(*data)
                                        : random_draws(source, options.samples,
                                                       seed_for(options.seed, Purpose::training));
  codebook.set(state.points);
  const CellSums sums = codebook.cell_sums(stream);
  const double before = std::exchange(state.distortion, sums.total_error() / sums.total_weight());
  state.fraction = static_cast<double>(state.step + 1) / kMaxSteps;
  sums.move_to_centroids(state.points.data());
  if (refill_empty_cells(codebook, stream, sums, options.seed, state.points)) return {};
  const double least_gain = data != nullptr ? 0 : kLeastGainOnSample;
  if (state.step > 0 && state.distortion >= before * (1 - least_gain)) return StopReason::converged;
  return state.step + 1 >= kMaxSteps ? Outcome(StopReason::budget) : std::nullopt;
}

}  // namespace quantree
