// Divides the work of a run of swap among its stages.
//
// Work is counted in units of about a nanosecond on one core. It is estimated by formulas and never
// timed, so that a run is reproducible. N is the number of points, and d the dimension. A ByEffort
// holds the values for quick, standard and record, and for automatic where that is not as quick.
// The rules are this project's own.

#include "methods/swap/plan.hpp"

#include <cmath>

namespace quantree {
namespace {

/// The search for an arrangement may take kWorkShare of the work of seeding all rows by greedy
/// k-means++. If kMinWork less the passes over the table is more, it takes that. More work finds a
/// better arrangement, but ever more rarely.
constexpr ByEffort<double> kWorkShare{0.15, 0.3, 10};
constexpr ByEffort<double> kMinWork{0, 3e8, 1e11};

/// The minimum size of the coreset. A larger one ranks arrangements more as the table would, but
/// slows every step. It grows for as long as the work still pays for kStepsPerCoreset regroupings,
/// up to kMaxRowsPerPoint.
constexpr ByEffort<Budget> kMinCoresetRows{{32, 1024}, {64, 4096}, {256, 20'000}};
constexpr ByEffort<double> kStepsPerCoreset{6, 32, 200};
constexpr Size kMaxRowsPerPoint = 2048;
/// Every rank holds the coreset and the later samples, so the number of values in them is capped,
/// however long the table is.
constexpr Size kMaxCoresetValues = Size{1} << 24;
constexpr Size kMaxSampleValues = Size{1} << 26;
/// Every rank also holds a table that is finished whole, so such a table has a cap too.
constexpr Size kMaxFinishedValues = Size{1} << 28;

/// A start is cut into 2N groups, plus this many for each point up to kMaxExtraGroups. Finer groups
/// keep more clusters whole, but take longer to cut.
constexpr ByEffort<Size> kExtraGroupsPerPoint{6, 14, 14};
constexpr ByEffort<Size> kMaxExtraGroups{128, 256, 1024};
/// The centres of those groups form a sketch of the rows. Trials on it take at most kSketchShare of
/// a start's work. They need kMinExtraToSketch extra groups for each point, as a coarser sketch
/// misleads.
constexpr double kSketchTrialsPerPoint = 8;
constexpr double kSketchShare = 0.1;
constexpr Size kMinExtraToSketch = 3;
/// The minimum number of regroupings of a start, and the relative gain that earns it another.
constexpr ByEffort<StopCriterion> kRegroupingStop{{2, 4e-3}, {6, 1e-3}, {12, 1e-4}};
/// Fresh starts escape optima that no local move does, which matters most when points are few.
constexpr ByEffort<Size> kMaxStarts{3, 5, 24};
/// Making a start by division costs about as much as this many regroupings.
constexpr double kStepsPerDivision = 2;

/// The most relocation trials in a run, and about how many make one round of cooling, both as
/// multiples of N^1.5.
constexpr ByEffort<double> kTrials{1, 64, 1650};
constexpr double kTrialsPerRound = 20;
/// Trials get half of the work up to this dimension, and a falling share above it. Cells there have
/// too many neighbours for a trial, and regrouping gains more for the same work.
constexpr double kTrialDim = 10;
/// On a whole table of at most this dimension, trials find gains that no other stage does, so their
/// work is multiplied by kBestTrialFactor.
constexpr Size kBestTrialDim = 4;
constexpr double kBestTrialFactor = 2.5;
/// At one temperature, trials do at least this many times the work of the search that follows.
constexpr double kTrialsPerSearch = 3;

/// Later passes gain less and less. These trade the last digits of the error for time.
constexpr ByEffort<StopCriterion> kRefinementStop{{4, 1e-3}, {8, 2e-4}, {30, 1e-5}};
constexpr ByEffort<StopCriterion> kFinishingStop{{2, 2e-3}, {12, 1e-4}, {30, 1e-6}, {3, 1e-3}};
constexpr ByEffort<StopCriterion> kPolishStop{{16, 6e-4}, {150, 2e-5}, {1000, 1e-8}, {48, 1e-4}};

/// Hartigan's moves beat Lloyd's where a cell has few rows compared with its dimension, so such a
/// table is finished whole. The moves need 72 bytes for each row, which limits the number of rows.
constexpr Size kMinHartiganDim = 6;
constexpr Size kHartiganRowsPerCoordinate = 8;
constexpr Budget kMaxHartiganRows{256, 65'536};
/// Once N·d reaches this value and the rows are wide, one search costs as much as many of
/// Hartigan's passes. A longer table is then finished whole too, with more passes after each
/// search.
constexpr Size kCostlySearch = 8192;
constexpr Size kMinWideDim = 24;
constexpr Size kMaxCostlyRows = Size{1} << 21;
constexpr ByEffort<StopCriterion> kLongRefinementStop{
    {8, 3e-4}, {30, 1.5e-5}, {100, 1e-6}, {16, 1.5e-4}};
/// A sample is worth its passes if it has this many times the rows of the one before.
constexpr Size kMinGrowth = 3;

/// The polish of a sample gets this many times the passes of the next larger one, and goes on for
/// gains that are this many times smaller.
constexpr double kPassFactorOnSample = 4;
/// A coreset has about this many rows from each rough cell. Smaller cells make it truer to the
/// table, but take longer to search, so their number is capped in dimensions where no tree helps.
constexpr Size kRowsPerRoughCell = 24;
constexpr Size kMaxTreeDim = 6;
constexpr Size kMaxRoughCellsWithoutTree = 32;

/// Estimates the work of one search of `rows` rows, and of the passes of Hartigan's moves after it.
double refinement_work(double rows, double size, double dim) {
  return 5e4 + rows * (250 + 15 * std::min(dim, 16.0) + 6 * dim +
                       std::min(0.028 * size * dim, 50 * std::pow(1.5, std::min(dim, 50.0))));
}

/// Spreads `work` over rounds and temperatures. Plans no relocation if it would buy too few trials.
void plan_trials(double work, Size rows, Size dim, const OptimizeOptions& options, SwapPlan& plan) {
  const auto size = static_cast<double>(options.size);
  const double each = trial_work(rows, options.size, dim);
  const double trials = std::min(kTrials[options.effort] * std::pow(size, 1.5), work / each);
  if (size < 2 || trials < std::max(4.0, size / 4)) return;
  const double rounds = std::max(1.0, std::round(trials / (kTrialsPerRound * std::pow(size, 1.5))));
  const double search = refinement_work(static_cast<double>(rows), size, static_cast<double>(dim));
  plan.rounds = std::lround(rounds);
  plan.temperatures = std::clamp<Size>(
      std::lround(trials / rounds * each / (kTrialsPerSearch * search)), 1, kMaxTemperatures);
  const double steps = rounds * static_cast<double>(plan.temperatures);
  plan.trials = {std::lround(std::ceil(trials / steps)), work / steps};
}

}  // namespace

SwapPlan plan_swap(const Data& table, Size all_rows, const OptimizeOptions& options) {
  const Effort effort = options.effort;
  const Size size = options.size;
  const bool is_squared = Loss(options.power).is_squared();
  const auto n = static_cast<double>(size);
  const auto d = static_cast<double>(table.dim());
  const double seeding = static_cast<double>(all_rows) * n * (2 + std::log(n)) * (2 + 0.08 * d);
  const double passes = static_cast<double>(table.size()) * (100 + 12 * d);
  const double work = std::max(kWorkShare[effort] * seeding, kMinWork[effort] - passes);
  const double for_trials = work / 2 * (is_squared ? std::min(1.0, std::pow(kTrialDim / d, 2)) : 1);

  SwapPlan plan{
      .extra_groups = size + std::min(kExtraGroupsPerPoint[effort] * size, kMaxExtraGroups[effort]),
      .regrouping = kRegroupingStop[effort],
      .refinement = kRefinementStop[effort],
      .finishing = kFinishingStop[effort],
      .polish = kPolishStop[effort]};
  const double per_row = 2 * (refinement_work(1, n, d) - refinement_work(0, n, d));
  // The coreset of a large table must stay small compared with the table.
  const Size most =
      std::min({kMaxRowsPerPoint * size, std::max(table.size() / 8, (Size{1} << 22) / table.dim()),
                kMaxCoresetValues / std::max<Size>(16, table.dim())});
  const Size coreset = std::max(
      kMinCoresetRows[effort].for_size(size),
      std::min(most, std::lround((work - for_trials) / kStepsPerCoreset[effort] / per_row)));
  plan.coreset_rows = table.size() > 2 * coreset ? coreset : 0;
  const Size fine = plan.coreset_rows / kRowsPerRoughCell;
  plan.rough_cells =
      std::max(size, table.dim() <= kMaxTreeDim ? fine : std::min(fine, kMaxRoughCellsWithoutTree));
  const Size rows = plan.coreset_rows > 0 ? coreset : table.size();
  const double per_start = (static_cast<double>(plan.regrouping.passes) + kStepsPerDivision) * 2 *
                           refinement_work(static_cast<double>(rows), n, d);
  plan.starts = size == 1 ? 1
                          : std::clamp(static_cast<Size>((work - for_trials) / per_start), Size{1},
                                       kMaxStarts[effort]);
  const double sketch_trials =
      std::min(kSketchTrialsPerPoint * n,
               kSketchShare * per_start / trial_work(size + plan.extra_groups, size, table.dim()));
  if (is_squared && plan.extra_groups >= kMinExtraToSketch * size)
    plan.sketch_trials = std::lround(sketch_trials);
  const bool trials_pay = plan.coreset_rows == 0 && table.dim() <= kBestTrialDim;
  plan_trials(for_trials * (trials_pay ? kBestTrialFactor : 1), rows, table.dim(), options, plan);

  const bool costly = size * table.dim() >= kCostlySearch && table.dim() >= kMinWideDim;
  const Size whole = std::max(kMaxHartiganRows.per_point * size,
                              costly ? std::min(kMaxCostlyRows, kMaxFinishedValues / table.dim())
                                     : std::min(kMaxHartiganRows.min_total,
                                                kHartiganRowsPerCoordinate * table.dim() * size));
  plan.last_refinement = costly ? kLongRefinementStop[effort] : plan.refinement;
  plan.finishing_rows =
      table.dim() >= kMinHartiganDim && table.size() <= whole ? table.size() : rows;
  plan.largest_sample =
      std::min(table.size() / kSampleGrowth, kMaxSampleValues / std::max<Size>(32, table.dim()));
  for (Size middle = plan.largest_sample; middle >= kMinGrowth * plan.finishing_rows;
       middle /= kSampleGrowth)
    ++plan.middle_samples;
  return plan;
}

StopCriterion SwapPlan::polish_before(Size samples) const {
  const double factor = std::pow(kPassFactorOnSample, samples);
  return {std::lround(static_cast<double>(polish.passes) * factor), polish.least_gain / factor};
}

void SwapPlan::serialise(Archive& archive, Size rows) {
  const auto serialise_stop = [&](const std::string& name, StopCriterion& value) {
    archive.count(name + ".passes", value.passes, 0, kMaxPoints);
    archive.number(name + ".least_gain", value.least_gain);
  };
  archive.count("plan.summary_rows", coreset_rows, 0, rows);
  archive.count("plan.rough_cells", rough_cells, 1, kMaxPoints);
  archive.count("plan.starts", starts, 1, kMaxPoints);
  archive.count("plan.extra_groups", extra_groups, 0, 2 * kMaxPoints);
  archive.count("plan.sketch_trials", sketch_trials);
  serialise_stop("plan.regrouping", regrouping);
  archive.count("plan.rounds", rounds, 0, kMaxPoints);
  archive.count("plan.temperatures", temperatures, rounds > 0 ? 1 : 0, kMaxTemperatures);
  archive.count("plan.trials", trials.trials);
  archive.number("plan.trial_work", trials.work);
  serialise_stop("plan.settling", refinement);
  serialise_stop("plan.last_settling", last_refinement);
  serialise_stop("plan.finishing", finishing);
  archive.count("plan.finishing_rows", finishing_rows, coreset_rows > 0 ? 1 : rows, rows);
  archive.count("plan.largest_sample", largest_sample, 0, rows);
  archive.count("plan.middle_samples", middle_samples, 0,
                coreset_rows > 0 && largest_sample > 0
                    ? 1 + static_cast<Size>(std::log10(largest_sample))
                    : 0);
  serialise_stop("plan.polish", polish);
}

}  // namespace quantree
