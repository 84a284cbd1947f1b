#include "methods/lloyd.hpp"

#include "engine/centres.hpp"
#include "starts/splitting.hpp"

namespace quantree {
namespace {

/// A sample stands for its distribution only so well, so smaller gains than this are not real.
constexpr double kLeastGainOnSample = 1e-5;
/// p-centres are approached, not reached, so their gains never quite end.
constexpr double kLeastGainOnCentres = 1e-12;
/// The fixed sample. A larger one stands better for its law, and slows every step.
constexpr ByEffort<Budget> kFixedSample{{200, 50'000}, {1'000, 250'000}, {8'000, 4'000'000}};
/// Ends a run whose gains dwindle without ending.
constexpr ByEffort<Size> kMostIterations{50, 1000, 10'000};

class Lloyd final : public Optimizer {
 public:
  using Optimizer::Optimizer;

  Outcome step(Standing& now) override {
    now.fraction = static_cast<double>(++step_) / static_cast<double>(steps_);
    if (!descend(problem_, previous_, now)) return StopReason::converged;
    return step_ == steps_ ? Outcome(StopReason::budget) : std::nullopt;
  }

  void transfer(Archive& archive, const Standing& now) override {
    if (archive.holds("plan.steps")) archive.count("plan.steps", steps_, 1);
    archive.count("step", step_, 0, now.ending ? steps_ : steps_ - 1);
    previous_.transfer(archive, problem_);
  }

  void salvage(Points& points, Size samples) override {
    previous_.restore_if_better(problem_, points, samples);
  }

 private:
  Size steps_ = kMostIterations[problem_.options.effort];
  Size step_ = 0;
  BestGrid previous_;
};

}  // namespace

std::optional<double> lloyd_iteration(const Problem& problem, const Stream& stream,
                                      const Data* data, Points& points) {
  const auto& [source, options, assigner] = problem;
  assigner.set(points, stream.samples);
  const Pull pull = pull_of(assigner, stream, options.power);
  if (data != nullptr && options.power != 2) {
    move_to_p_centres(assigner, *data, options.power, points);
  } else {
    pull.sums.move_to_centroids(points.data());
  }
  if (refill_empty_cells(assigner, stream, pull.sums, options.seed, points)) return std::nullopt;
  return pull.distortion;
}

bool descend(const Problem& problem, BestGrid& previous, Standing& now) {
  const auto& [source, options, assigner] = problem;
  const Data* data = source.offered_rows();
  const Stream stream = data != nullptr ? all_rows(*data)
                                        : random_draws(source, options.samples,
                                                       seed_for(options.seed, Purpose::training));
  Points before = now.points;
  const auto distortion = lloyd_iteration(problem, stream, data, now.points);
  if (!distortion) return true;
  const double least_gain = data == nullptr      ? kLeastGainOnSample
                            : options.power == 2 ? 0
                                                 : kLeastGainOnCentres;
  if (previous.points.rows() > 0 && *distortion >= previous.distortion * (1 - least_gain)) {
    // A rise means that a Newton step towards p-centres overshot, or that rounding did.
    if (*distortion > previous.distortion) now.points = previous.points;
    return false;
  }
  previous = {std::move(before), *distortion};
  now.distortion = *distortion;
  return true;
}

MethodRow lloyd_method() {
  return {.method = Method::lloyd,
          .name = "lloyd",
          .help = "plain Lloyd, on data or on a fixed sample",
          .budget =
              [](const Source& source, const OptimizeOptions& options) {
                return source.offered_rows() != nullptr
                           ? 0
                           : kFixedSample[options.effort].for_size(options.size);
              },
          .shares_passes = true,
          .make = make_optimizer<Lloyd>};
}

}  // namespace quantree
