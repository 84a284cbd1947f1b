// Lloyd's algorithm, which on data is the usual k-means (S. P. Lloyd, "Least squares quantization
// in PCM", IEEE Transactions on Information Theory, 1982).
//
// It lowers the distortion, the mean of distance^p from a sample to the point of its cell, by two
// steps in turn: each sample is given a cell, and each point moves to the centre of its cell. Both
// steps are rules that the options choose. Under the standard ones neither step raises the
// distortion, so the loop ends at a stationary grid, which may be only a local optimum. A law is
// represented by one fixed sample, which is drawn again from the same seed for each pass instead of
// being stored.

#include <cmath>
#include "engine/optimizer.hpp"
#include "methods/entropy/constrained_lloyd.hpp"
#include "rule_tables.hpp"
#include "update/splitting.hpp"

namespace quantree {
namespace {

/// A sample only approximates its distribution, so relative gains below this merely fit its noise.
constexpr double kMinGainOnSample = 1e-5;
/// The size of the fixed sample. A larger one represents its law better, but slows every step.
constexpr ByEffort<Budget> kFixedSample{{200, 50'000}, {1'000, 250'000}, {8'000, 4'000'000}};
/// Ends a run whose gains keep shrinking but never reach the threshold.
constexpr ByEffort<Size> kMaxIterations{50, 1000, 10'000};

class Lloyd final : public Optimizer {
 public:
  using Optimizer::Optimizer;

  Outcome step(IterationState& now) override;

  void serialise(Archive& archive, const IterationState& now) override {
    if (archive.holds("plan.steps")) archive.count("plan.steps", steps_, 1);
    archive.count("step", step_, 0, now.ending ? steps_ : steps_ - 1);
    previous_.serialise(archive, problem_);
    if (Points* state = assignment_->state())
      archive.matrix("assignment", *state, 0, 1, now.points.rows(),
                     std::numeric_limits<double>::max());
  }

  void finalise(Points& points, Size samples) override {
    previous_.restore_if_better(problem_, points, samples);
  }

 private:
  /// Returns whether to stop after an iteration that took the points from `before` to those of
  /// `now`. `distortion` is that of `before`. If it has risen, the grid of the iteration before is
  /// restored.
  bool has_converged(Points before, double distortion, IterationState& now);

  const Data* table_ = problem_.source.offered_rows();  ///< Null for a law.
  std::unique_ptr<AssignmentRule> assignment_ =
      assignment_row(problem_.options).make(problem_.options, table_);
  Size steps_ = kMaxIterations[problem_.options.effort];
  Size step_ = 0;
  BestGrid previous_;  ///< The grid before the last step.
};

Outcome Lloyd::step(IterationState& now) {
  const auto& [source, options, executor, assigner, update] = problem_;
  now.fraction = static_cast<double>(++step_) / static_cast<double>(steps_);
  const Stream samples =
      table_ != nullptr
          ? all_rows(*table_)
          : random_draws(source, options.samples, seed_for(options.seed, Purpose::training));
  if (step_ == 1) update.constrain(now.points);
  Points before = now.points;
  assigner.move_to(now.points, samples.samples);
  const Partition cells{assigner, samples, *assignment_, table_};
  const auto [sums, distortion] = update.statistics(cells);
  update.move(cells, sums, now.points);
  const bool repaired = assignment_->is_nearest() &&
                        refill_empty_cells(assigner, samples, sums, options.seed, now.points);
  if (repaired) update.constrain(now.points);
  if (!repaired && has_converged(std::move(before), distortion, now)) return StopReason::converged;
  return step_ == steps_ ? Outcome(StopReason::budget) : std::nullopt;
}

bool Lloyd::has_converged(Points before, double distortion, IterationState& now) {
  const std::optional<double> min_gain_on_data = problem_.update.min_gain();
  const std::optional<double> min_gain_of_cells = assignment_->min_gain();
  // Such rules may raise the distortion, so they have converged only when no point moves.
  if (!min_gain_on_data || !min_gain_of_cells) {
    now.distortion = distortion;
    return now.points == before;
  }
  const double min_gain =
      table_ != nullptr ? std::max(*min_gain_on_data, *min_gain_of_cells) : kMinGainOnSample;
  if (previous_.points.rows() > 0 && distortion >= previous_.distortion * (1 - min_gain)) {
    // A rise means that a Newton step towards p-centres overshot, or that rounding did.
    if (distortion > previous_.distortion) now.points = previous_.points;
    return true;
  }
  previous_ = {std::move(before), distortion};
  now.distortion = distortion;
  return false;
}

}  // namespace

MethodRow lloyd_method() {
  return {.method = Method::lloyd,
          .name = "lloyd",
          .help = "plain Lloyd, on data or on a fixed sample",
          .budget =
              [](const Source& source, const OptimizeOptions& options) {
                // Few of the points of an entropy-constrained grid have much weight.
                const Size cells =
                    options.entropy ? std::min<Size>(options.size,
                                                     std::llround(4 * std::exp2(*options.entropy)))
                                    : options.size;
                return source.offered_rows() != nullptr
                           ? 0
                           : kFixedSample[options.effort].for_size(cells);
              },
          .shares_passes = true,
          .takes_any_rules = true,
          .make =
              [](const Problem& problem) {
                return problem.options.entropy ? make_constrained_lloyd(problem)
                                               : make_optimizer<Lloyd>(problem);
              }};
}

}  // namespace quantree
