// k-means for data: rounds of relocation under a falling temperature, each ending in Lloyd's and
// Hartigan's moves. A large table is stood for by a sample, then by mini-batches, and only last by
// all its rows.

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/centres.hpp"
#include "methods/lloyd.hpp"
#include "methods/swap/relocation.hpp"
#include "starts/splitting.hpp"

namespace quantree {
namespace {

/// Temperatures in a round. More follow the cooling closely, and each ends in Lloyd steps.
constexpr Size kStepsPerRound = 16;
/// In mean errors of a cell. Hot enough to rearrange a region, and in the end too cold to.
constexpr double kFirstTemperature = 0.1;
constexpr double kLastTemperature = 0.004;
/// Rows per point in the sample of a long table. More stand better for it, and slow each trial.
constexpr ByEffort<Budget> kSample{{64, 20'000}, {256, 20'000}, {1024, 20'000}};
/// Trials, in multiples of what finds a good arrangement. More find a better one, ever more rarely.
constexpr ByEffort<double> kThoroughness{0.1, 1.0, 150.0};
/// The coordinates that all trials may compare, which bounds their time on wide or long tables.
constexpr ByEffort<double> kMostWork{3e8, 3e9, 1e11};
/// Lloyd steps at the ends of a round, and between its temperatures. More judge a grid more fairly.
constexpr ByEffort<Size> kLloydStepsAtEnds{8, 40, 100};
constexpr Size kLloydStepsBetween = 6;
/// The last steps of a round, which are close enough to the best to be worth Hartigan's moves.
constexpr ByEffort<Size> kFinishedSteps{1, 2, 8};
/// Mini-batches undo the fit to the sample for less than a pass costs. Each is kBatchPerSample
/// samples long, and a point remembers about the latest one in kBatchMemory of them.
constexpr Size kMiniBatches = 24;
constexpr Size kBatchPerSample = 4;
constexpr double kBatchMemory = 6;
/// Final passes over a sampled table, each of which gains less than the last, and over any other.
constexpr ByEffort<Size> kLongPasses{2, 20, 300};
constexpr ByEffort<Size> kShortPasses{50, 1000, 1000};

struct SwapPlan {
  Size rows;  ///< Those that relocation sees.
  Size rounds;
  Size trials_per_step;
  Size passes;
};

SwapPlan plan_for(const OptimizeOptions& options, const Data& data) {
  const auto size = static_cast<double>(options.size);
  const Size sample = kSample[options.effort].for_size(options.size);
  const bool sampled = data.rows().rows() > 2 * sample;
  const Size rows = sampled ? sample : data.rows().rows();
  // The coordinates that one trial compares, and how many trials the effort can pay for.
  const double cells = std::min<double>(kRelocationCells, size);
  const double work = (static_cast<double>(rows) / size * cells * (cells + 8) + 8 * size) *
                      static_cast<double>(data.dim() + 1);
  const double trials = std::min(
      kThoroughness[options.effort] * std::min(11 * std::pow(size, 1.5), std::pow(size, 3) / 20),
      kMostWork[options.effort] / work);
  const double per_round = std::min(trials, 40 * std::pow(size, 1.5));
  return {rows, std::lround(trials / per_round), 1 + static_cast<Size>(per_round) / kStepsPerRound,
          (sampled ? kLongPasses : kShortPasses)[options.effort]};
}

/// Lloyd's algorithm for squares, for up to `steps` steps. Returns the last distortion it saw.
double converge(const Problem& problem, const Data& data, Size steps, Points& points) {
  const OptimizeOptions squares{.seed = problem.options.seed};
  double least = std::numeric_limits<double>::infinity();
  for (Size step = 0; step < steps; ++step) {
    const auto distortion =
        lloyd_iteration({data, squares, problem.assigner}, all_rows(data), &data, points);
    if (distortion && *distortion >= least * (1 - 1e-9)) break;
    least = distortion.value_or(least);
  }
  return least;
}

/// Its stages are the rounds, then the mini-batches, then the passes.
class Swap final : public Optimizer {
 public:
  explicit Swap(const Problem& problem)
      : Optimizer(problem),
        data_(*problem.source.offered_rows()),
        plan_(plan_for(problem.options, data_)) {}

  Outcome step(Standing& now) override {
    if (clock_.stage < plan_.rounds) {
      take_round_step(now);
    } else if (clock_.stage == plan_.rounds) {
      take_mini_batch(now);
    } else {
      now.fraction += (1 - now.fraction) / static_cast<double>(plan_.passes - clock_.step);
      clock_.advance(false);
      if (!descend(problem_, best_, now)) return StopReason::converged;
      if (clock_.step == plan_.passes) return StopReason::budget;
    }
    return {};
  }

  void transfer(Archive& archive, const Standing& now) override {
    if (archive.holds("plan.rows")) {
      archive.count("plan.rows", plan_.rows, 1, data_.rows().rows());
      archive.count("plan.rounds", plan_.rounds, 1, kMaxPoints);
      archive.count("plan.trials_per_step", plan_.trials_per_step);
      archive.count("plan.passes", plan_.passes, 1);
    }
    archive.count("stage", clock_.stage, 0, plan_.rounds + 1);
    archive.count("step", clock_.step, 0,
                  clock_.stage < plan_.rounds    ? kStepsPerRound
                  : clock_.stage == plan_.rounds ? kMiniBatches - 1
                                                 : plan_.passes - (now.ending ? 0 : 1));
    best_.transfer(archive, problem_);
  }

  void salvage(Points& points, Size samples) override {
    best_.restore_if_better(problem_, points, samples);
  }

 private:
  [[nodiscard]] bool sampled() const { return plan_.rows < data_.rows().rows(); }

  void take_round_step(Standing& now) {
    const auto& [source, options, assigner] = problem_;
    now.fraction +=
        (sampled() ? 0.5 : 0.95) / static_cast<double>(plan_.rounds * (kStepsPerRound + 1));
    if (sampled()) {
      Points sample(plan_.rows,
                    data_.dim());  // Drawn again, so that a checkpoint need not hold it.
      Random random(seed_for(options.seed, Purpose::judging));
      data_.sample(random, span_of(sample.data(), sample.size()));
      relocate_on(Data(std::move(sample)), now);
    } else {
      relocate_on(data_, now);
    }
    clock_.advance(clock_.step == kStepsPerRound);
    if (clock_.stage < plan_.rounds) return;
    now.points = std::exchange(best_.points, {});
    // The sample may have lacked the rare rows that the last points need.
    grow(assigner, source, options.size, options.seed, now.points);
    if (!sampled()) {
      move_single_rows(assigner, data_, now.points);
      clock_.advance(true);
    }
  }

  /// Step 0 of a round relocates nothing, so that the start itself is a candidate.
  void relocate_on(const Data& rows, Standing& now) {
    const auto& [source, options, assigner] = problem_;
    if (clock_.step > 0) {
      const double time = static_cast<double>(clock_.step - 1) / (kStepsPerRound - 1);
      Random random(seed_for(options.seed, Purpose::training, clock_.stage), clock_.step);
      assigner.set(now.points);
      relocate(rows, labels_of(assigner, rows), plan_.trials_per_step,
               kFirstTemperature * std::pow(kLastTemperature / kFirstTemperature, time), random,
               now.points);
    } else if (best_.points.rows() > 0) {
      now.points = best_.points;
    }
    if (clock_.step > kStepsPerRound - kFinishedSteps[options.effort])
      move_single_rows(assigner, rows, now.points);
    now.distortion = converge(
        problem_, rows,
        clock_.step % kStepsPerRound == 0 ? kLloydStepsAtEnds[options.effort] : kLloydStepsBetween,
        now.points);
    best_.offer(now.points, now.distortion);
  }

  /// Moves each point to the running mean of its samples over the latest few batches.
  void take_mini_batch(Standing& now) {
    const auto& [source, options, assigner] = problem_;
    assigner.set(now.points, kBatchPerSample * plan_.rows);
    const CellSums sums =
        assigner.cell_sums(random_draws(source, kBatchPerSample * plan_.rows,
                                        seed_for(options.seed, Purpose::batches, clock_.step)));
    Points centroids = now.points;
    sums.move_to_centroids(centroids.data());
    now.points +=
        (centroids - now.points) / std::max(1.0, static_cast<double>(clock_.step) / kBatchMemory);
    now.fraction += 0.1 / kMiniBatches;
    clock_.advance(clock_.step + 1 == kMiniBatches);
  }

  const Data& data_;
  SwapPlan plan_;
  StageClock clock_;
  BestGrid best_;
};

}  // namespace

MethodRow swap_method() {
  return {
      .method = Method::swap,
      .name = "swap",
      .help = "for data: Lloyd, with moves that relocate points and single rows",
      .suits = [](const Source& source,
                  const OptimizeOptions& /*options*/) { return source.offered_rows() != nullptr; },
      .needs = "data, not a distribution",
      .volunteers = always,
      .shares_passes = true,
      .make = make_optimizer<Swap>};
}

}  // namespace quantree
