#include "quantree/quantization/optimize.hpp"

#include <bit>

#include "centres.hpp"
#include "checks.hpp"
#include "measure.hpp"
#include "method.hpp"
#include "splitting.hpp"
#include "stopwatch.hpp"

namespace quantree {
namespace {

State first_state(const Problem& problem) {
  const auto& [source, options, codebook] = problem;
  // Hashing a large table takes a moment, and only a checkpoint needs it.
  const std::uint64_t hash = options.callback || options.resume ? fingerprint(source, options) : 0;
  if (options.resume) {
    if (options.resume->problem != hash) {
      refuse(
          "the checkpoint is of another problem: its source, size, method, effort, samples, power, "
          "start or seed differs");
    }
    const State& state = *options.resume;
    const auto fits = [&](const Points& points) {
      return points.rows() <= options.size && points.cols() == source.dim() &&
             in_range(rows_of(points).flat());
    };
    if (state.points.rows() == 0 || !fits(state.points) ||
        (state.best.rows() > 0 && !fits(state.best)) || state.stage < 0 || state.step < 0 ||
        state.ending < 0 || state.ending > 1 + static_cast<Size>(StopReason::budget)) {
      refuse("the checkpoint is damaged");
    }
    return state;
  }
  State state{.problem = hash, .points = options.start};
  if (state.points.rows() > 0 && as_data(source) == nullptr) {
    // A point that wins no sample would never move.
    const Stream stream =
        even_draws(source, std::max<Size>(256 * state.points.rows(), 1 << 16), options.seed);
    codebook.set(state.points);
    refill_empty_cells(codebook, stream, codebook.cell_sums(stream), options.seed, state.points);
  }
  grow(codebook, source, options.size, options.seed, state.points);
  return state;
}

StopReason run(const Problem& problem, State& state, const Stopwatch& watch) {
  const OptimizeOptions& options = problem.options;
  const auto step = options.method == Method::anneal ? anneal_step
                    : options.method == Method::clvq ? clvq_step
                    : options.method == Method::swap ? swap_step
                                                     : lloyd_step;
  while (state.ending == 0) {
    if (const Outcome outcome = step(problem, state))
      state.ending = 1 + static_cast<Size>(*outcome);
    ++state.step;
    const bool late = problem.codebook.greatest(watch.seconds() >= options.time_limit ? 1 : 0) > 0;
    const Progress progress{state.fraction, problem.codebook.searches(), state.distortion,
                            late || state.ending != 0, state};
    const bool go_on =
        problem.codebook.greatest(options.callback && !options.callback(progress) ? 1 : 0) == 0;
    if (state.ending == 0 && !go_on) return StopReason::interrupted;
    if (state.ending == 0 && late) return StopReason::time_limit;
  }
  return static_cast<StopReason>(state.ending - 1);
}

/// Makes the most of a run that was cut short: its grid may be hot, short of points, or not its
/// best.
void salvage(const Problem& problem, State& state) {
  constexpr int kQuenchSteps = 3;
  const auto& [source, options, codebook] = problem;
  const Size samples = std::max<Size>(128 * options.size, 1 << 16);
  grow(codebook, source, options.size, options.seed, state.points);
  for (int step = 0; step < kQuenchSteps && options.method == Method::anneal; ++step) {
    codebook.set(state.points);
    pull_of(codebook, even_draws(source, samples, seed_for(options.seed, Purpose::batches, step)),
            options.power)
        .sums.move_to_centroids(state.points.data());
  }
  if (state.best.rows() == state.points.rows() &&
      judge(problem, state.best, samples) < judge(problem, state.points, samples)) {
    state.points = state.best;
  }
}

/// Fresh draws for the final weights: a power of two, which suits Sobol points.
Size measuring_samples(const Problem& problem, bool hurried) {
  const Size per_point = hurried ? 128 : problem.by_effort<Size>(256, 2048, 16384);
  return static_cast<Size>(std::bit_ceil(static_cast<std::size_t>(
      per_point * std::max<Size>(problem.options.size, hurried ? 512 : 128))));
}

Evaluation search(const Problem& problem, const Stopwatch& watch, StopReason& reason) {
  const auto& [source, options, codebook] = problem;
  State state = first_state(problem);
  reason = run(problem, state, watch);
  const bool hurried = state.ending == 0;
  if (hurried) salvage(problem, state);
  const Size samples = measuring_samples(problem, hurried);
  const Data* data = as_data(source);
  while (true) {
    codebook.set(state.points, data != nullptr ? data->rows().rows() : samples);
    Evaluation found = measure(codebook, source, samples, options.power, options.seed);
    if (data == nullptr || found.grid.weights().minCoeff() > 0) return found;
    const Stream rows = all_rows(*data);
    if (!refill_empty_cells(codebook, rows, codebook.cell_sums(rows), options.seed, state.points))
      return found;
  }
}

/// Ranks that read other files, or another checkpoint, would add up sums that do not belong
/// together.
void check_same_problem(const Source& source, const OptimizeOptions& settled, Reducer& reducer) {
  const std::uint64_t place =
      settled.resume ? Random(settled.resume->stage, settled.resume->step)() : 0;
  const auto hash = static_cast<std::int64_t>((fingerprint(source, settled) ^ place) >> 1U);
  const std::int64_t most = reducer.greatest(hash);
  if (-reducer.greatest(-hash) != most)
    refuse(
        "the ranks do not have the same problem: give each the same options, files and checkpoint");
}

}  // namespace

bool can_share(const Source& source, const OptimizeOptions& options) {
  const Method method = settle(options, source).method;
  return method != Method::clvq && method != Method::newton;
}

Result optimize(const Source& source, const OptimizeOptions& options) {
  return optimize(source, options, nullptr);
}

Result optimize(const Source& source, const OptimizeOptions& options, Reducer* reducer) {
  const Stopwatch watch;
  const OptimizeOptions settled = settle(options, source);
  if (reducer != nullptr) check_same_problem(source, settled, *reducer);
  Codebook codebook(settled.index, settled.index_factory, settled.threads, reducer);
  StopReason reason = StopReason::converged;
  const bool exact = settled.method == Method::newton;
  if (exact && settled.resume) refuse("the checkpoint is of another problem: newton makes none");
  Evaluation found = exact ? solve_on_line(source, settled.size)
                           : search({source, settled, codebook}, watch, reason);
  Summary summary{.method = settled.method,
                  .backend = exact ? "none" : found.backend,
                  .samples = settled.samples,
                  .threads = exact ? 1 : codebook.threads().count(),
                  .distortion = found.distortion,
                  .standard_error = found.standard_error,
                  .sse = found.sse,
                  .stop_reason = reason,
                  .seconds = watch.seconds(),
                  .search_seconds = codebook.search_seconds(),
                  .searches = codebook.searches()};
  if (found.grid.size() < settled.size) {
    summary.warnings.push_back(fmt::format(
        "the grid has {} points, not {}, because the source has no more distinct points",
        found.grid.size(), settled.size));
  }
  return {std::move(found.grid), std::move(summary)};
}

}  // namespace quantree
