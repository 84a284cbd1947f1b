// Competitive learning in batches of fresh samples. The noise of a batch, times the step, acts as a
// temperature.

#include <algorithm>
#include <cmath>

#include "centres.hpp"
#include "lattice.hpp"
#include "schedule.hpp"
#include "splitting.hpp"
#include "symmetry.hpp"

namespace quantree {
namespace {

using Kind = Stage::Kind;

/// A step is quoted for this many samples per free point in a batch. At 1, a point of average
/// weight then moves to the centroid of its samples.
constexpr Size kSamplesPerPoint = 16;
/// Smaller batches would spend too long on refits and on starting threads.
constexpr Size kLeastSamplesPerCell = 8;
constexpr Size kLeastBatch = 6 * kBlockSize;
constexpr Size kPolishSteps = 2;

Size steps_of(const Stage& stage, Size size) {
  if (stage.kind == Kind::polish) return std::min(kPolishSteps, stage.samples);
  if (stage.kind != Kind::cool) return 1;
  // A small step loses nothing by taking a larger batch at once.
  const double wanted =
      kSamplesPerPoint / (static_cast<double>(stage.order) * std::min(1.0, 2 * stage.first_step));
  const Size per_cell =
      std::clamp(static_cast<Size>(wanted), kLeastSamplesPerCell, 4 * kSamplesPerPoint);
  // A small budget still gets enough steps to move the points.
  const Size batch =
      std::min(std::max(per_cell * size, kLeastBatch), std::max(4 * size, stage.samples / 64));
  return ceil_div(stage.samples, batch);
}

void cool(const Problem& problem, const Stage& stage, const Stream& batch, double time,
          State& state) {
  const auto& [source, options, codebook] = problem;
  const Size size = state.points.rows();
  codebook.set(state.points);
  const auto [sums, distortion] = pull_of(codebook, batch, options.power);
  const double step = stage.first_step * std::pow(stage.last_step / stage.first_step, time);
  const double gain = step * static_cast<double>(stage.order * batch.samples) /
                      (kSamplesPerPoint * sums.total_weight());
  Points moves(size, source.dim());
  for (Size first = 0; first < size; first += stage.order) {
    const Size last = std::min(first + stage.order, size);
    double weight = 0;
    for (Size i = first; i < last; ++i) weight += sums.weight(i) / static_cast<double>(stage.order);
    const double share = weight > 0 ? std::min(gain, 1 / weight) : 0;  // None passes its centroid.
    for (Size i = first; i < last; ++i) {
      for (Size j = 0; j < source.dim(); ++j) moves(i, j) = share * sums.offset(i)[j];
    }
  }
  if (stage.order > 1) Symmetry(source, stage.order).average(moves);
  state.points += moves;
  state.distortion = distortion;
}

void take_step(const Problem& problem, const Stage& stage, Size steps, State& state) {
  const auto& [source, options, codebook] = problem;
  const std::uint64_t seed = seed_for(seed_for(options.seed, Purpose::training, state.stage),
                                      Purpose::training, state.step);
  const Size samples = (stage.samples + state.step) / steps;
  switch (stage.kind) {
    case Kind::split:
      if (state.stage > 0) state.points.resize(0, 0);
      grow(codebook, source, options.size, seed, state.points);
      if (stage.order > 1) state.points = Symmetry(source, stage.order).orbits_of(state.points);
      return;
    case Kind::lattice:
      state.points =
          lattice_start(dynamic_cast<const Gaussian&>(source), options.size, stage.shift, seed);
      return;
    case Kind::cool:
      return cool(problem, stage, random_draws(source, samples, seed),
                  static_cast<double>(state.step) / static_cast<double>(steps), state);
    case Kind::polish:
      // On few samples a Lloyd step would add more noise than it removes.
      if (samples < 64 * options.size)
        return cool(problem, {Kind::cool, 0, 1, 0.01, 0.01}, random_draws(source, samples, seed), 0,
                    state);
      codebook.set(state.points, samples);
      return pull_of(codebook, even_draws(source, samples, seed), options.power)
          .sums.move_to_centroids(state.points.data());
    case Kind::release:
      return grow(codebook, source, options.size, seed, state.points);
    case Kind::judge:
      if (keep_if_best(state, judge(problem, state.points,
                                    std::max(options.samples / 128, 64 * options.size)))) {
        state.memory = Points::Constant(1, 1, static_cast<double>(stage.order));
      }
      return;
    case Kind::recall:
      state.points =
          stage.order > 1 ? Symmetry(source, stage.order).restored(state.best) : state.best;
      return;
  }
}

}  // namespace

double judge(const Problem& problem, const Points& points, Size samples) {
  const auto& [source, options, codebook] = problem;
  const Data* data = as_data(source);
  const Stream common = data != nullptr
                            ? all_rows(*data)
                            : even_draws(source, samples, seed_for(options.seed, Purpose::judging));
  codebook.set(points, common.samples);
  return pull_of(codebook, common, problem.options.power).distortion;
}

Outcome anneal_step(const Problem& problem, State& state) {
  const Size best_order = state.memory.size() > 0 ? std::lround(state.memory(0, 0)) : 1;
  const std::vector<Stage> stages = plan_annealing(problem, best_order);
  const Stage& stage = stages.at(state.stage);
  const Size steps = steps_of(stage, problem.options.size);
  take_step(problem, stage, steps, state);
  state.fraction += static_cast<double>(stage.samples) / static_cast<double>(steps) /
                    static_cast<double>(problem.options.samples);
  if (state.step + 1 == steps) next_stage(state);
  return state.stage == std::ssize(stages) ? Outcome(StopReason::budget) : std::nullopt;
}

}  // namespace quantree
