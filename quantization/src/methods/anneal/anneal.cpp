// The method anneal, which finds N points that minimise the distortion E|X − X̂|^p, where X follows
// a distribution and X̂ is the point nearest to it.
//
// Lloyd's algorithm stops at the first stationary grid that it meets. Competitive learning on fresh
// draws (clvq.cpp) is noisy, and that noise lets the points leave a poor arrangement, as heat does
// in simulated annealing (S. Kirkpatrick, C. D. Gelatt and M. P. Vecchi, "Optimization by simulated
// annealing", Science, 1983). The schedule and the use of symmetry are this project's own. A run
// has up to four phases, each in a file of its own:
// - Starts: a few first grids are made, most of them symmetric. Each is cooled, and the best goes
//   on (competing_starts.hpp).
// - Halving: for an isotropic Gaussian, many symmetric candidates are cooled in parallel instead,
//   and ever fewer are kept (successive_halving.hpp).
// - Cooling: competitive learning in batches, with a falling step (cooling.hpp).
// - Polish: Lloyd steps, and Newton steps in the plane, remove the last noise (final_polish.hpp).
//
// schedule.cpp lays out a plan of stages from the dimension, the size and the budget. This file
// walks through that plan, and saves it.

#include "methods/anneal/competing_starts.hpp"
#include "methods/anneal/cooling.hpp"
#include "methods/anneal/final_polish.hpp"
#include "methods/anneal/schedule.hpp"
#include "methods/anneal/successive_halving.hpp"

namespace quantree {
namespace {

using Kind = Stage::Kind;

/// The default budget of draws. More draws cool more slowly, and so find a better grid.
constexpr ByEffort<Budget> kAnnealDraws{
    {3'000, 300'000}, {40'000, 3'000'000}, {300'000, 150'000'000}};

Size default_draws(const Source& source, const OptimizeOptions& options) {
  Size samples = kAnnealDraws[options.effort].for_size(options.size);
  if (options.effort != Effort::quick && options.start.rows() == 0 &&
      allows_halving(source.offered_symmetry(), options.size)) {
    samples = samples * (options.effort == Effort::record ? 14 : 13) / 5;
    // Up to this size a draw is cheapest, and the luck of the arrangement counts for most.
    constexpr Size kModestSize = 300;
    if (options.effort == Effort::standard)
      samples += kAnnealDraws.standard.for_size(std::min(options.size, kModestSize));
  }
  // In few dimensions a sample is cheap, and points take longer to cross the grid.
  if (source.dim() > 4) return samples;
  return samples * (source.dim() <= 3 && options.effort == Effort::record ? 12 : 8) / 5;
}

class Anneal final : public Optimizer {
 public:
  explicit Anneal(const Problem& problem)
      : Optimizer(problem),
        symmetry_(problem.source.offered_symmetry()),
        plan_(plan_annealing(problem.source, problem.options)) {}

  Outcome step(IterationState& now) override {
    const Stage stage = current_stage();
    const std::uint64_t stage_seed =
        seed_for(problem_.options.seed, Purpose::training, clock_.stage);
    const StageIteration iteration{stage, clock_.step, count_iterations(stage),
                                   seed_for(stage_seed, Purpose::training, clock_.step)};
    bool stage_goes_on = iteration.number + 1 < iteration.count;
    switch (stage.phase()) {
      case Phase::starts:
        starts_.run(iteration, clock_.stage == 0, now.points);
        break;
      case Phase::halving:
        halving_.run(iteration, now);
        break;
      case Phase::cooling:
        cool(problem_, iteration, now);
        break;
      case Phase::polish:
        stage_goes_on = polish_.run(iteration, now) && stage_goes_on;
        break;
    }
    now.fraction += share_of_iteration(stage);
    clock_.advance(!stage_goes_on);
    return clock_.stage == std::ssize(plan_) ? Outcome(StopReason::budget) : std::nullopt;
  }

  /// Skips iterations until the run has reached `fraction` of its budget. Only a stage that cools
  /// is shortened, since that merely makes its step fall faster.
  void catch_up(double fraction, IterationState& now) override {
    const Stage stage = current_stage();
    if (!stage.cools()) return;
    const Size count = count_iterations(stage);
    for (; clock_.step + 1 < count && now.fraction + share_of_iteration(stage) < fraction;
         ++clock_.step)
      now.fraction += share_of_iteration(stage);
  }

  void serialise(Archive& archive, const IterationState& now) override;

  void finalise(Points& points, Size samples) override {
    polish_.quench(points, samples);
    starts_.best().restore_if_better(problem_, points, samples);
  }

 private:
  /// The current stage, with Stage::kBestOrder replaced by the order that it stands for.
  [[nodiscard]] Stage current_stage() const {
    Stage stage = plan_[clock_.stage];
    if (stage.order == Stage::kBestOrder) stage.order = starts_.best_order();
    return stage;
  }

  [[nodiscard]] Size count_iterations(const Stage& stage) const {
    if (stage.phase() == Phase::halving) return halving_.count_iterations(stage);
    if (stage.phase() == Phase::polish) return polish_.count_iterations(stage);
    return stage.phase() == Phase::cooling ? count_batches(stage, problem_.options.size) : 1;
  }

  /// The share of the run's draws that one iteration of a stage spends.
  [[nodiscard]] double share_of_iteration(const Stage& stage) const {
    return static_cast<double>(stage.samples) / static_cast<double>(problem_.options.samples) /
           static_cast<double>(count_iterations(stage));
  }

  void serialise_stage(Archive& archive, const std::string& name, Stage& stage) const;

  std::optional<Symmetry> symmetry_;
  std::vector<Stage> plan_;
  StageClock clock_;
  CompetingStarts starts_{problem_};
  SuccessiveHalving halving_{problem_};
  FinalPolish polish_{problem_};
};

void Anneal::serialise_stage(Archive& archive, const std::string& name, Stage& stage) const {
  auto kind = static_cast<Size>(stage.kind);
  archive.count(name + "kind", kind, 0, static_cast<Size>(Kind::drop_candidates));
  stage.kind = static_cast<Kind>(kind);
  const bool draws =
      stage.cools() || stage.kind == Kind::lloyd || stage.kind == Kind::rank_candidates;
  archive.count(name + "samples", stage.samples, draws ? 1 : 0, problem_.options.samples);
  archive.count(name + "order", stage.order, 0, problem_.options.size);
  archive.number(name + "first_step", stage.first_step);
  archive.number(name + "last_step", stage.last_step);
  const bool has_new_candidates = stage.makes_candidates();
  archive.count(name + "entrants", stage.candidates, has_new_candidates ? 1 : 0,
                SuccessiveHalving::kMaxCandidates);
  archive.require(!has_new_candidates || allows_halving(symmetry_, problem_.options.size),
                  name + "kind");
  archive.require(stage.order == Stage::kBestOrder || allows_order(symmetry_, stage.order),
                  name + "order");
  archive.require(stage.kind != Kind::newton || allows_newton(problem_.source, problem_.options),
                  name + "kind");
  archive.require(!stage.cools() || (stage.first_step > 0 && stage.last_step > 0),
                  name + "first_step");
}

void Anneal::serialise(Archive& archive, const IterationState& now) {
  constexpr Size kMaxStages = 100'000;
  if (archive.holds("plan.stages")) {
    Size stages = std::ssize(plan_);
    archive.count("plan.stages", stages, 1, kMaxStages);
    plan_.resize(stages);
    for (Size i = 0; i < stages; ++i)
      serialise_stage(archive, fmt::format("plan.{}.", i), plan_[i]);
  }
  starts_.serialise(archive);
  halving_.serialise(archive);
  polish_.serialise(archive);
  archive.count("stage", clock_.stage, 0, std::ssize(plan_) - (now.ending ? 0 : 1));
  archive.count("step", clock_.step, 0, now.ending ? 0 : count_iterations(current_stage()) - 1);
  // Refuse a checkpoint whose remaining stages would use a best grid or candidates that do not
  // exist.
  const auto coming = std::span(plan_).subspan(clock_.stage);
  archive.require(starts_.best().points.rows() > 0 ||
                      std::ranges::find(coming, Kind::keep_if_best, &Stage::kind) <=
                          std::ranges::find(coming, Kind::restore_best, &Stage::kind),
                  "best_points");
  bool has_candidates = !halving_.empty();
  archive.require(!has_candidates || allows_halving(symmetry_, problem_.options.size), "entrants");
  for (const Stage& stage : coming) {
    archive.require(has_candidates || stage.kind <= Kind::vary_core, "entrants");
    if (stage.makes_candidates() || stage.kind == Kind::drop_candidates)
      has_candidates = stage.candidates > 0;
  }
}

}  // namespace

MethodRow anneal_method() {
  return {.method = Method::anneal,
          .name = "anneal",
          .help = "competitive learning in batches, cooled slowly, then a Lloyd polish",
          .volunteers = always,
          .budget = default_draws,
          .shares_passes = true,
          .keeps_pace = true,
          .make = make_optimizer<Anneal>,
          .revision = 2};
}

}  // namespace quantree
