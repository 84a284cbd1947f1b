#include <algorithm>
#include <cmath>

#include "method.hpp"

namespace quantree {
namespace {

constexpr Size kSamplesPerCell = 16;
constexpr double kCoolingShare = 0.7;
constexpr double kFirstStep = 1;
constexpr double kCoolStep = 0.15;
/// The polish takes this share of the budget, in this many Lloyd steps.
constexpr Size kPolishShare = 16;
constexpr Size kPolishSteps = 2;

double step_size(double time) {
  if (time < kCoolingShare)
    return kFirstStep * std::pow(kCoolStep / kFirstStep, time / kCoolingShare);
  const double left = (1 - time) / (1 - kCoolingShare);
  return kCoolStep * left * left;
}

}  // namespace

Outcome anneal_step(const Problem& problem, State& state) {
  const auto& [source, options, codebook] = problem;
  const Size size = state.points.rows();
  const Size polish = options.samples / kPolishShare / kPolishSteps;
  const Size hot = options.samples - polish * kPolishSteps;
  const Size steps = ceil_div(hot, std::max(kSamplesPerCell * size, 4 * kBlockSize));
  const Size all_steps = steps + (polish > 0 ? kPolishSteps : 0);
  const std::uint64_t seed = seed_for(options.seed, Purpose::training, state.step);
  codebook.set(state.points);
  const CellSums sums =
      codebook.cell_sums(state.step < steps ? random_draws(source, (hot + state.step) / steps, seed)
                                            : even_draws(source, polish, seed));
  if (state.step < steps) {
    const double step = step_size(static_cast<double>(state.step) / static_cast<double>(steps));
    const double gain = step * static_cast<double>(size) / sums.total_weight();
    for (Size i = 0; i < size; ++i) {
      if (sums.weight(i) == 0) continue;
      // No point moves past its centroid.
      const double share = std::min(gain, 1 / sums.weight(i));
      for (Size j = 0; j < source.dim(); ++j) state.points(i, j) += share * sums.offset(i)[j];
    }
  } else {
    sums.move_to_centroids(state.points.data());
  }
  state.distortion = sums.total_error() / sums.total_weight();
  state.fraction = static_cast<double>(state.step + 1) / static_cast<double>(all_steps);
  return state.step + 1 == all_steps ? Outcome(StopReason::budget) : std::nullopt;
}

}  // namespace quantree
