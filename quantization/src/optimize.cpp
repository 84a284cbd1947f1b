// The entry point for finding a grid: N points that minimise the distortion E min_i |X - x_i|^p of
// a source X. It resolves the options, runs the chosen method, evaluates the resulting grid, and
// writes a summary with any warnings. The methods are in methods/, and the loop that drives the
// iterative ones is in engine/run.cpp.

#include "quantree/quantization/optimize.hpp"

#include <bit>

#include "backend_table.hpp"
#include "checks.hpp"
#include "codebook/measure.hpp"
#include "codebook/trace.hpp"
#include "engine/fingerprint.hpp"
#include "engine/run.hpp"
#include "interrupt.hpp"
#include "methods/starts/initial_grid.hpp"
#include "methods/starts/limited_start.hpp"
#include "row_store.hpp"
#include "rule_tables.hpp"
#include "runs.hpp"
#include "sparse_rows.hpp"
#include "update/splitting.hpp"

namespace quantree {
namespace {

/// Refuses a shared run unless all its ranks have the same problem. Ranks that read different files
/// or checkpoints would add up sums that do not belong together.
void check_same_problem(const Source& source, const OptimizeOptions& resolved,
                        Communicator& communicator) {
  std::uint64_t hash = Random(fingerprint(source, resolved, nullptr), resolved.samples)();
  hash = Random(hash, static_cast<std::uint64_t>(resolved.method))();
  for (const auto& [name, value] : resolved.resume ? resolved.resume->contents() : SavedRun()) {
    if (const auto* count = std::get_if<std::int64_t>(&value)) hash = Random(hash, *count)();
  }
  const auto own = static_cast<std::int64_t>(hash >> 1U);
  const std::int64_t most = communicator.greatest(own);
  if (-communicator.greatest(-own) != most)
    refuse(
        "the ranks do not have the same problem: give each the same options, files and checkpoint");
}

/// Adds a warning for each request that was not met, and for a result that may be inaccurate.
void add_warnings(const Source& source, const OptimizeOptions& resolved, const Grid& grid,
                  Summary& summary) {
  constexpr double kMaxRelativeError = 0.1;
  std::vector<std::string>& warnings = summary.warnings;
  if (const Data* data = source.offered_rows()) {
    if (auto warning = underflow_warning(*data)) warnings.insert(warnings.begin(), *warning);
    if (auto warning = cancellation_warning(*data, summary.sse)) warnings.push_back(*warning);
  }
  if (grid.size() < resolved.size && !resolved.entropy) {
    warnings.push_back(fmt::format(
        "the grid has {} points, not {}, because the source has no more distinct points",
        grid.size(), resolved.size));
  }
  const MethodRow& method = row_of(summary.method);
  if (!method.takes_steps && (resolved.start.rows() > 0 || resolved.init != Init::automatic)) {
    warnings.push_back(fmt::format(
        "the start is not used, since {} finds the optimum without one; the method lloyd uses it",
        method.name));
  }
  if (!method.takes_steps && summary.seconds > resolved.time_limit) {
    warnings.push_back(fmt::format(
        "the time limit was passed, since {} has no steps to stop between", method.name));
  }
  if (summary.standard_error > kMaxRelativeError * summary.distortion) {
    warnings.emplace_back(
        "the distortion rests on a few far draws, so it and the grid may be far off: the tail is "
        "too heavy for this power");
  }
}

/// Evaluates the points that a run has found. On data, a point whose cell has no row is first moved
/// to split another cell. `labels` is as in MeasureOptions.
Evaluation measure_result(const Problem& problem, Points points, const Vector& penalties,
                          Size samples, std::int32_t* labels) {
  const auto& [source, options, executor, assigner, update] = problem;
  // Sobol points are spread most evenly when their number is a power of two.
  samples = static_cast<Size>(std::bit_ceil(static_cast<std::size_t>(samples)));
  const auto rule = assignment_row(options).make(options, nullptr);
  const Data* data = source.offered_rows();
  while (true) {
    assigner.move_to(points, data != nullptr ? data->size() : samples);
    if (rule->is_nearest()) {
      if (auto exact = measure_exactly(assigner, source, problem.loss(), penalties))
        return std::move(*exact);
    }
    Evaluation found = measure_with_penalties(
        assigner, source, {samples, problem.loss(), options.seed, labels, *rule}, penalties);
    const bool is_voronoi = rule->is_nearest() && penalties.size() == 0 && !options.spherical;
    if (data == nullptr || !is_voronoi || found.grid.weights().minCoeff() > 0) return found;
    const Stream rows = all_rows(*data);
    if (!refill_empty_cells(assigner, rows, assigner.cell_sums(rows), options.seed, points))
      return found;
  }
}

/// Only Lloyd's loop takes the rules of cosine k-means and of limits, and it keeps the arrangement
/// that it is given. So it starts from the best grid under the standard rules.
Points start_of_variant(const Data& table, const OptimizeOptions& options,
                        Communicator* communicator, const Threads& threads) {
  const bool has_limits = has_size_limits(options);
  const OptimizeOptions standard{.size = options.size,
                                 .effort = has_limits ? Effort::quick : options.effort,
                                 .seed = options.seed,
                                 .threads = options.threads,
                                 .index = options.index,
                                 .index_factory = options.index_factory,
                                 .callback =
                                     [](const Progress& /*progress*/) {
                                       InterruptCheck::run();
                                       return true;
                                     },
                                 .time_limit = options.time_limit / 2};
  Points points = optimize(table, standard, communicator).grid.points();
  if (options.spherical) normalise(points);
  return has_limits ? limited_start(table, points, options, threads) : points;
}

/// `resolved` are the options after resolve_options. For cosine k-means, the rows have length 1.
Result run_method(const Source& source, const OptimizeOptions& options, OptimizeOptions resolved,
                  Communicator* communicator, std::int32_t* labels) {
  const Stopwatch watch;
  const bool as_floats = labels != nullptr && RowStore::is_narrow(*source.offered_rows());
  if (communicator != nullptr) check_same_problem(source, resolved, *communicator);
  const Executor executor(resolved.threads, communicator);
  Assigner assigner(executor, on_threads(resolved.index, resolved.threads), resolved.index_factory);
  const std::unique_ptr<UpdateRule> update = update_row(resolved).make(resolved);
  const Problem problem{source, resolved, executor, assigner, *update};

  Summary summary{.method = resolved.method, .stop_reason = StopReason::converged};
  if (resolved.init != Init::automatic && row_of(resolved.method).takes_steps)
    resolved.start = initial_grid(problem);
  if ((options.spherical || has_size_limits(options)) && options.method == Method::automatic &&
      resolved.method == Method::lloyd && resolved.start.rows() == 0 && !options.resume)
    resolved.start =
        start_of_variant(*source.offered_rows(), resolved, communicator, executor.threads());
  TracePoint last;
  const auto find_grid = [&] {
    const auto solve = row_of(resolved.method).solve;
    if (solve != nullptr && !options.resume) {
      Evaluation solved = solve(problem);
      last = {1, 0, watch.seconds()};
      return solved;
    }
    Run run(problem, options);
    summary.method = run.options().method;
    summary.stop_reason = run.go(watch, summary.trace);
    summary.samples = run.options().samples;
    Points points = run.final_points();
    last = {run.steps(), assigner.meter().searches(), watch.seconds()};
    update->constrain(points);
    if (as_floats) points = points.cast<float>().cast<double>();
    Evaluation measured = measure_result(problem, std::move(points), run.penalties(),
                                         run.measuring_samples(), labels);
    if (const auto doubt = run.doubt(measured); doubt && !as_floats)
      summary.warnings.push_back(*doubt);
    return measured;
  };
  Evaluation found = find_grid();
  const bool searched = assigner.meter().searches() > 0;
  summary.backend = searched ? found.backend : "none";
  summary.threads = searched ? executor.threads().count() : 1;
  summary.distortion = found.distortion;
  summary.standard_error = found.standard_error;
  summary.sse = found.sse;
  summary.seconds = watch.seconds();
  summary.search_seconds = assigner.meter().seconds();
  summary.searches = assigner.meter().searches();
  if (source.offered_moment_limit() > 2) summary.snr_db = found.snr_db();
  add_warnings(source, resolved, found.grid, summary);
  if (options.trace) {
    // The method exact has no grid before its one step.
    std::erase_if(summary.trace, [](const TracePoint& point) { return point.points.rows() == 0; });
    last.points = found.grid.points();
    last.penalties = found.grid.penalties();
    summary.trace.push_back(std::move(last));
    measure_trace(problem, summary.trace);
  }
  return {std::move(found.grid), std::move(summary)};
}

Result find_result(const Source& source, const OptimizeOptions& options, Communicator* communicator,
                   std::int32_t* labels) {
  OptimizeOptions resolved = resolve_options(options, source);
  if (!options.spherical)
    return run_method(source, options, std::move(resolved), communicator, labels);
  const MetricTable table(*source.offered_rows(), options);
  Result result = run_method(table.rows(), options, std::move(resolved), communicator, labels);
  if (labels != nullptr) table.label_zero_rows(labels);
  Summary& summary = result.summary;
  summary.distortion = table.in_metric(summary.distortion);
  summary.sse = table.in_metric(summary.sse);
  for (TracePoint& point : summary.trace) point.distortion = table.in_metric(point.distortion);
  return result;
}

}  // namespace

Result optimize(const Source& source, const OptimizeOptions& options) {
  return optimize(source, options, nullptr);
}

Result optimize(const Source& source, const OptimizeOptions& options, Communicator* communicator) {
  return find_result(source, options, communicator, nullptr);
}

Result optimize_and_label(const Data& data, const OptimizeOptions& options,
                          Eigen::VectorXi& labels) {
  labels.resize(data.size());
  return find_result(data, options, nullptr, labels.data());
}

}  // namespace quantree
