// k-means for data: rounds of relocation under a falling temperature, each ending in Lloyd's and
// Hartigan's moves. A large table is stood for by a sample, then by mini-batches, and only last by
// all its rows.

#include <algorithm>
#include <cmath>
#include <utility>

#include "centres.hpp"
#include "method.hpp"
#include "relocation.hpp"
#include "splitting.hpp"

namespace quantree {
namespace {

constexpr Size kStepsPerRound = 16;
/// In mean errors of a cell. Hot enough to rearrange a region, and in the end too cold to.
constexpr double kFirstTemperature = 0.1;
constexpr double kLastTemperature = 0.004;
constexpr Size kMiniBatches = 24;

struct Plan {
  Size rows;  ///< Those that relocation sees.
  Size rounds;
  Size trials_per_step;
  bool sampled;
};

Plan plan_for(const Problem& problem, const Data& data) {
  const auto size = static_cast<double>(problem.options.size);
  const Size sample =
      std::max<Size>(20'000, problem.by_effort<Size>(64, 256, 1024) * problem.options.size);
  const bool sampled = data.rows().rows() > 2 * sample;
  const Size rows = sampled ? sample : data.rows().rows();
  // The coordinates that one trial compares, and how many trials the effort can pay for.
  const double cells = std::min<double>(kRelocationCells, size);
  const double work = (static_cast<double>(rows) / size * cells * (cells + 8) + 8 * size) *
                      static_cast<double>(data.dim() + 1);
  const double trials = std::min(problem.by_effort(0.1, 1.0, 150.0) *
                                     std::min(11 * std::pow(size, 1.5), std::pow(size, 3) / 20),
                                 problem.by_effort(3e8, 3e9, 1e11) / work);
  const double per_round = std::min(trials, 40 * std::pow(size, 1.5));
  return {rows, std::lround(trials / per_round), 1 + static_cast<Size>(per_round) / kStepsPerRound,
          sampled};
}

/// Lloyd's algorithm for squares, for up to `steps` steps. Returns the last distortion it saw.
double converge(const Problem& problem, const Data& data, Size steps, Points& points) {
  const OptimizeOptions squares{.seed = problem.options.seed};
  double least = std::numeric_limits<double>::infinity();
  for (Size step = 0; step < steps; ++step) {
    const auto distortion =
        lloyd_iteration({data, squares, problem.codebook}, all_rows(data), &data, points);
    if (distortion && *distortion >= least * (1 - 1e-9)) break;
    least = distortion.value_or(least);
  }
  return least;
}

/// Step 0 of a round relocates nothing, so that the start itself is a candidate.
void take_round_step(const Problem& problem, const Data& data, const Plan& plan, State& state) {
  const Size final_steps = problem.by_effort<Size>(8, 40, 100);
  if (state.step > 0) {
    const double time = static_cast<double>(state.step - 1) / (kStepsPerRound - 1);
    Random random(seed_for(problem.options.seed, Purpose::training, state.stage), state.step);
    problem.codebook.set(state.points);
    relocate(data, labels_of(problem.codebook, data), plan.trials_per_step,
             kFirstTemperature * std::pow(kLastTemperature / kFirstTemperature, time), random,
             state.points);
  } else if (state.best.rows() > 0) {
    state.points = state.best;
  }
  // The last steps of a round are close enough to the best to be worth finishing.
  if (state.step > kStepsPerRound - problem.by_effort<Size>(1, 2, 8))
    move_single_rows(problem.codebook, data, state.points);
  state.distortion =
      converge(problem, data, state.step % kStepsPerRound == 0 ? final_steps : 6, state.points);
  keep_if_best(state, state.distortion);
  if (state.step == kStepsPerRound) next_stage(state);
}

/// Moves each point to the running mean of its samples over the latest few batches.
void take_mini_batch(const Problem& problem, const Plan& plan, State& state) {
  const auto& [source, options, codebook] = problem;
  codebook.set(state.points, 4 * plan.rows);
  const CellSums sums = codebook.cell_sums(
      random_draws(source, 4 * plan.rows, seed_for(options.seed, Purpose::batches, state.step)));
  Points centroids = state.points;
  sums.move_to_centroids(centroids.data());
  state.points += (centroids - state.points) / std::max(1.0, static_cast<double>(state.step) / 6);
}

}  // namespace

Outcome swap_step(const Problem& problem, State& state) {
  const auto& [source, options, codebook] = problem;
  const Data& data = *as_data(source);
  const Plan plan = plan_for(problem, data);
  if (state.stage < plan.rounds) {
    state.fraction +=
        (plan.sampled ? 0.5 : 0.95) / static_cast<double>(plan.rounds * (kStepsPerRound + 1));
    if (plan.sampled) {
      Points sample(plan.rows, data.dim());  // Drawn again, so that a checkpoint need not hold it.
      Random random(seed_for(options.seed, Purpose::judging));
      data.sample(random, span_of(sample.data(), sample.size()));
      take_round_step(problem, Data(std::move(sample)), plan, state);
    } else {
      take_round_step(problem, data, plan, state);
    }
    if (state.stage < plan.rounds) return {};
    state.points = std::exchange(state.best, {});
    // The sample may have lacked the rare rows that the last points need.
    grow(codebook, source, options.size, options.seed, state.points);
    if (!plan.sampled) {
      move_single_rows(codebook, data, state.points);
      next_stage(state);
    }
    return {};
  }
  if (state.stage == plan.rounds) {
    take_mini_batch(problem, plan, state);
    state.fraction += 0.1 / kMiniBatches;
    if (state.step + 1 == kMiniBatches) next_stage(state);
    return {};
  }
  const double fraction = state.fraction;
  const Size passes = plan.sampled ? problem.by_effort<Size>(2, 20, 300) : 1000;
  const Outcome outcome = lloyd_step(problem, state);
  state.fraction = fraction + (1 - fraction) / static_cast<double>(passes - state.step);
  return !outcome && state.step + 1 == passes ? StopReason::budget : outcome;
}

}  // namespace quantree
