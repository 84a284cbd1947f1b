#include "quantree/quantization/optimize.hpp"

#include <fmt/core.h>

#include <bit>

#include "measure.hpp"
#include "method.hpp"
#include "splitting.hpp"
#include "stopwatch.hpp"

namespace quantree {
namespace {

StopReason run(const Problem& problem, State& state) {
  const Method method = problem.options.method;
  const auto step = method == Method::anneal ? anneal_step
                    : method == Method::clvq ? clvq_step
                                             : lloyd_step;
  while (true) {
    const Outcome outcome = step(problem, state);
    ++state.step;
    const auto& callback = problem.options.callback;
    const bool go_on =
        !callback || callback({state.fraction, problem.codebook.searches(), state.distortion});
    if (outcome) return *outcome;
    if (!go_on) return StopReason::interrupted;
  }
}

/// Fresh draws for the final weights: a power of two, which suits Sobol points.
Size measuring_samples(const OptimizeOptions& options) {
  return static_cast<Size>(
      std::bit_ceil(static_cast<std::size_t>(std::max<Size>(4096 * options.size, 1 << 19))));
}

}  // namespace

Result optimize(const Source& source, const OptimizeOptions& options) {
  const Stopwatch watch;
  const OptimizeOptions settled = settle(options, source);
  Codebook codebook(settled.index, settled.index_factory, settled.threads);
  State state;
  grow(codebook, source, settled.size, settled.seed, state.points);
  const StopReason reason = run({source, settled, codebook}, state);

  codebook.set(state.points);
  if (const Data* data = as_data(source)) {
    const Stream rows = all_rows(*data);
    while (
        refill_empty_cells(codebook, rows, codebook.cell_sums(rows), settled.seed, state.points)) {
      codebook.set(state.points);
    }
  }
  Evaluation found = measure(codebook, source, measuring_samples(settled), 2, settled.seed);
  Summary summary{.method = settled.method,
                  .backend = found.backend,
                  .samples = settled.samples,
                  .threads = codebook.threads().count(),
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
