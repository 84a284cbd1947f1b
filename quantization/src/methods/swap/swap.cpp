// The method swap: k-means on a table of data.
//
// The problem is to place N points in d dimensions so that the weighted mean of distance^p from
// each row to its nearest point, the distortion, is least. Lloyd's algorithm only moves points
// locally, so it cannot take a point from a region that has too many to one that has too few. This
// method first searches for a good arrangement on a small weighted sample, where such moves are
// cheap, and only then pays for passes over all the rows. Its stages are:
// - Coreset: draw the sample that stands for a long table (coreset.cpp).
// - Regrouping: from several starts (multi_start.cpp), split some groups of rows and merge as many
//   others (split_merge.cpp). The automatic effort may search a sketch instead (sketch.cpp).
// - Relocation: try moving single points to distant rows (relocation.cpp).
// - Finishing: move single rows between cells by Hartigan's method (hartigan.cpp).
// - Polish: run Lloyd's algorithm on ever larger samples, and last on all rows (polish.cpp).
//
// plan.cpp sets the budget of each stage. The combination is this project's own, and each of those
// files names the sources of its part.

#include <cmath>
#include <utility>

#include "methods/starts/start_order.hpp"
#include "methods/swap/coreset.hpp"
#include "methods/swap/dividing.hpp"
#include "methods/swap/multi_start.hpp"
#include "methods/swap/polish.hpp"
#include "methods/swap/sketch.hpp"
#include "sources/subsets.hpp"
#include "update/splitting.hpp"

namespace quantree {
namespace {

/// The range of temperatures for relocation, as multiples of the mean error of a cell. The first is
/// hot enough to rearrange a region, and the last is too cold to.
constexpr double kFirstTemperature = 0.1;
constexpr double kLastTemperature = 0.004;
/// A coreset is drawn by the errors of some rough centres. If their error on it is more than this
/// many times that of centres fitted to it, it is drawn again, at the cost of a pass: the rows that
/// the rough centres missed may have crowded out other important rows.
constexpr double kMisleadingError = 4;
constexpr Size kMaxCoresetAttempts = 4;
/// The first rough centres are fitted to a plain random sample with this many rows for each. More
/// rows make their cells more even.
constexpr Size kDrawsPerRoughCell = 8;

/// The stages of a run, in order. The polish takes one stage number for each of its samples and one
/// for the whole table, counting up from kPolishing.
enum SwapStage : Size { kBuildingCoreset, kRegrouping, kRelocating, kFinishing, kPolishing };

class Swap final : public Optimizer {
 public:
  Swap(const Problem& problem, const Data& table)
      : Optimizer(problem),
        table_(merge_equal_rows(table).value_or(table)),
        plan_(plan_swap(table_, table.size(), problem.options)),
        start_(problem.options.start) {}

  Points begin() override {
    if (plan_.coreset_rows > 0) {
      Points draws(kDrawsPerRoughCell * plan_.rough_cells, table_.dim());
      Random random(seed_for(problem_.options.seed, Purpose::start));
      table_.sample(random, span_of(draws.data(), draws.size()));
      rough_ = rough_centres(Data(std::move(draws)));
    }
    if (start_.rows() > 0) return Optimizer::begin();
    return plan_.coreset_rows > 0 ? rough_.topRows(1) : split_merge_on(table_).divided(seed());
  }

  Outcome step(IterationState& now) override;
  void serialise(Archive& archive, const IterationState& now) override;
  void finalise(Points& points, Size samples) override {
    best_.restore_if_better(problem_, points, samples);
  }

 private:
  [[nodiscard]] const Threads& threads() const { return problem_.executor.threads(); }
  [[nodiscard]] std::uint64_t seed() const {
    return Random(seed_for(problem_.options.seed, Purpose::training, clock_.stage), clock_.step)();
  }
  [[nodiscard]] Size last_stage() const { return kPolishing + plan_.middle_samples; }
  /// The most steps that a stage may take. A stage with none is skipped.
  [[nodiscard]] Size steps_in(Size stage) const;
  /// The size of the sample that a stage asks for, or that of the table if it uses all rows.
  [[nodiscard]] Size rows_in(Size stage) const;
  [[nodiscard]] bool may_use_sketch() const {
    return plan_.coreset_rows > 0 && start_.rows() == 0 && suits_sketch(problem_.options);
  }
  /// The rows that the current stage works on: the table, or a coreset that is drawn on first use.
  const Data& rows();

  /// Cheap centres for these rows, which guide the drawing of coresets.
  Points rough_centres(const Data& rows) {
    return centres_of(
        divide_table(RowView(rows), problem_.loss(), plan_.rough_cells, seed(), threads()));
  }
  [[nodiscard]] SplitMerge split_merge_on(const Data& rows) const {
    return {problem_, problem_.assigner, rows, plan_};
  }
  Grouping refined(const Points& points) { return split_merge_on(rows()).refined(points); }
  /// Each of these takes one step of its stage, and returns whether the stage has more to do.
  bool build_coreset(IterationState& now);
  bool regroup(IterationState& now);
  bool try_relocations(IterationState& now);
  bool finish(IterationState& now);

  Data table_;
  SwapPlan plan_;
  Points start_;
  StageClock clock_;
  MultiStart multi_start_;
  /// The rough centres that the coresets are drawn by. A checkpoint holds these instead of the
  /// coresets, which can be drawn again from them.
  Points rough_;
  BestGrid best_;
  Polish polish_;

  std::optional<CoresetSampler> sampler_;
  /// The coreset in use, with the size that was asked for.
  std::optional<std::pair<Size, Data>> sample_;
};

Size Swap::steps_in(Size stage) const {
  if (stage == kBuildingCoreset) return plan_.coreset_rows > 0 ? kMaxCoresetAttempts : 0;
  if (stage == kRegrouping) return MultiStart::max_steps(plan_);
  if (stage == kRelocating) return plan_.rounds * plan_.temperatures;
  return std::max<Size>(
      1, stage == kFinishing ? plan_.finishing.passes
                             : plan_.polish_before(std::max<Size>(0, last_stage() - stage)).passes);
}

Size Swap::rows_in(Size stage) const {
  if (stage < kFinishing) return plan_.coreset_rows > 0 ? plan_.coreset_rows : table_.size();
  if (stage == kFinishing) return plan_.finishing_rows;
  if (stage >= last_stage()) return table_.size();
  Size count = plan_.largest_sample;
  for (; stage + 1 < last_stage(); ++stage) count /= kSampleGrowth;
  return count;
}

const Data& Swap::rows() {
  const Size count = rows_in(clock_.stage);
  if (count == table_.size()) {
    sampler_.reset();
    sample_.reset();
    return table_;
  }
  if (!sampler_) {
    Size most = 0;
    for (Size stage = 0; stage < last_stage(); ++stage)
      most = std::max(most, rows_in(stage) % table_.size());
    if (may_use_sketch()) most = std::max(most, rows_behind_sketch(problem_.options.size));
    sampler_.emplace(problem_, table_, rough_, plan_.coreset_rows, most);
  }
  // Free the old sample before the next one is allocated.
  if (sample_ && sample_->first != count) sample_.reset();
  if (!sample_) sample_.emplace(count, sampler_->of_size(count));
  return sample_->second;
}

bool Swap::build_coreset(IterationState& now) {
  const Data coreset = rows();
  const Points fresh = split_merge_on(coreset).divided(seed());
  if (start_.rows() == 0) now.points = fresh;
  const Problem on_coreset{coreset, problem_.options, problem_.executor, problem_.assigner,
                           problem_.update};
  now.distortion = common_distortion(on_coreset, fresh, 0);
  if (clock_.step + 1 == kMaxCoresetAttempts ||
      common_distortion(on_coreset, rough_, 0) <= kMisleadingError * now.distortion)
    return false;
  rough_ = rough_centres(coreset);
  sampler_.reset();
  sample_.reset();
  return true;
}

bool Swap::regroup(IterationState& now) {
  if (clock_.step == 0 && may_use_sketch()) {
    rows();  // Makes the sampler.
    if (auto points = arrange_on_sketch(problem_, table_, *sampler_)) {
      now.points = std::move(*points);
      // More work on the coreset would only fit its noise.
      clock_.stage = plan_.finishing_rows == plan_.coreset_rows ? kFinishing : kRelocating;
      return false;
    }
  }
  const bool more = multi_start_.step(split_merge_on(rows()), now.points, best_);
  if (best_.points.rows() == 0) return more;  // A damaged checkpoint may hold no start.
  now.points = best_.points;
  now.distortion = best_.distortion;
  return more;
}

bool Swap::try_relocations(IterationState& now) {
  Grouping groups = refined(now.points);
  now.distortion = distortion_of(groups);
  const Size step = clock_.step % plan_.temperatures;
  // Each round of cooling starts from the best grid so far.
  if (!best_.offer(centres_of(groups), now.distortion) && step == 0) groups = refined(best_.points);
  const double heat = static_cast<double>(plan_.temperatures - 1 - step) / (kMaxTemperatures - 1);
  relocate(RowView(rows()), problem_.loss(), plan_.trials,
           kLastTemperature * std::pow(kFirstTemperature / kLastTemperature, heat), seed(),
           &problem_.executor, groups);
  now.points = centres_of(groups);
  if (clock_.step + 1 < steps_in(kRelocating)) return true;
  groups = refined(now.points);
  best_.offer(centres_of(groups), distortion_of(groups));
  now.points = best_.points;
  return false;
}

bool Swap::finish(IterationState& now) {
  best_ = {};
  const Grouping groups = split_merge_on(rows()).refined(now.points, plan_.last_refinement);
  const double before = std::exchange(now.distortion, distortion_of(groups));
  now.points = centres_of(groups);
  // Distortions on different rows cannot be compared, so a first step on new rows always goes on.
  const bool other_rows = clock_.step == 0 && rows_in(kFinishing) != rows_in(kRegrouping);
  return other_rows || now.distortion < before * (1 - plan_.finishing.least_gain);
}

Outcome Swap::step(IterationState& now) {
  const auto& [source, options, executor, assigner, update] = problem_;
  // With a point on each row, there is nothing to search for.
  if (clock_.stage == 0 && table_.size() <= now.points.rows() && start_.rows() == 0 &&
      common_distortion(problem_, now.points, 0) == 0) {
    clock_ = {last_stage() + 1, 0};
    now.fraction = 1;
    now.distortion = 0;
    return StopReason::converged;
  }
  while (steps_in(clock_.stage) == 0) clock_.advance(true);
  const Size stage = clock_.stage;
  const bool more = stage == kBuildingCoreset ? build_coreset(now)
                    : stage == kRegrouping    ? regroup(now)
                    : stage == kRelocating    ? try_relocations(now)
                    : stage == kFinishing
                        ? finish(now)
                        : polish_.step(problem_, rows(), clock_.step,
                                       plan_.polish_before(last_stage() - stage), now);
  const Size steps = steps_in(stage);
  const bool over = !more || clock_.step + 1 == steps;
  clock_.advance(over);
  now.fraction = (static_cast<double>(clock_.stage) +
                  static_cast<double>(clock_.step) / static_cast<double>(steps)) /
                 static_cast<double>(last_stage() + 1);
  // A sample may have had too few distinct rows for all the points, so the missing points are added
  // from the table before its own passes begin.
  if (over && clock_.stage == last_stage())
    grow(assigner, table_, options.size, options.seed, now.points);
  if (clock_.stage <= last_stage()) return {};
  if (start_.rows() > 0) now.points = in_order_of(start_, now.points, assigner);
  // A grid that beat the user's start on a coreset may lose to it on the whole table. In that case
  // the start is polished instead.
  if (plan_.coreset_rows > 0 && start_.rows() == now.points.rows() &&
      common_distortion(problem_, start_, 0) < common_distortion(problem_, now.points, 0)) {
    now.points = std::exchange(start_, {});
    clock_ = {last_stage(), 0};
    return {};
  }
  return more ? StopReason::budget : StopReason::converged;
}

void Swap::serialise(Archive& archive, const IterationState& now) {
  const Size size = problem_.options.size;
  plan_.serialise(archive, table_.size());
  archive.matrix("start", start_, 0, size, table_.dim());
  archive.count("stage", clock_.stage, 0, last_stage() + (now.ending ? 1 : 0));
  archive.count("step", clock_.step, 0, std::max<Size>(0, steps_in(clock_.stage) - 1));
  multi_start_.serialise(archive, plan_, size, table_.dim());
  archive.matrix("rough", rough_, plan_.coreset_rows > 0 ? 1 : 0, plan_.rough_cells, table_.dim());
  best_.serialise(archive, problem_);
  polish_.serialise(archive, now);
}

}  // namespace

MethodRow swap_method() {
  return {.method = Method::swap,
          .name = "swap",
          .help = "for data: splits, merges and moves of points and of single rows, then Lloyd",
          .needs = "data, not a distribution",
          .volunteers = always,
          .shares_passes = true,
          .make_for_table = make_table_optimizer<Swap>,
          .revision = 2};
}

}  // namespace quantree
