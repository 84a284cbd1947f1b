#include "quantree/quantization/evaluate.hpp"

#include <cmath>
#include "backend_table.hpp"
#include "codebook/measure.hpp"
#include "sources/source_checks.hpp"
#include "update/centroids.hpp"

namespace quantree {
namespace {

Evaluation evaluate_cells(const PointsRef& points, const Vector& penalties, const Source& source,
                          const EvaluateOptions& options) {
  check_size(points.rows(), points.cols(), "a grid");
  if (points.cols() != source.dim()) {
    refuse("the grid has dimension {}, but the source has dimension {}", points.cols(),
           source.dim());
  }
  check_power(options.power, source);
  check_offers(source);
  if (options.samples != 0 && source.offered_rows() != nullptr) {
    refuse("data is evaluated on every row, so it takes no number of samples");
  }
  if (options.samples < 0 || options.samples == 1) {
    refuse("a standard error needs at least 2 samples, not {}", options.samples);
  }
  const Data* table = source.offered_rows();
  if (table != nullptr && table->is_sparse() && penalties.size() == 0 &&
      Loss(options.power).is_squared()) {
    const Threads threads(options.threads);
    Points copy = points;
    const RowCells cells = assign_rows(*table, RowView(rows_of(copy)), {}, threads);
    return measure_cells(*table, std::move(copy), cells, threads);
  }
  Assigner assigner(Executor(options.threads), on_threads(options.index, options.threads),
                    options.index_factory);
  const Loss loss(options.power);
  constexpr Size kDefaultSamples = Size{1} << 23;
  const Size samples = options.samples > 0 ? options.samples : kDefaultSamples;
  assigner.move_to(points, table != nullptr ? table->size() : samples);
  if (options.samples == 0) {
    if (auto exact = measure_exactly(assigner, source, loss, penalties)) return std::move(*exact);
  }
  Evaluation found =
      measure_with_penalties(assigner, source, {samples, loss, options.seed}, penalties);
  check_no_overflow(found.variance);
  return found;
}

}  // namespace

Evaluation evaluate(const PointsRef& points, const Source& source, const EvaluateOptions& options) {
  return evaluate_cells(points, Vector(), source, options);
}

Evaluation evaluate(const Grid& grid, const Source& source, const EvaluateOptions& options) {
  return evaluate_cells(grid.points(), grid.penalties(), source, options);
}

std::optional<double> Evaluation::snr_db() const {
  if (grid.weights().size() == 0 || grid.local_l2().size() == 0) return std::nullopt;
  const double decibels = 10 * std::log10(variance / grid.weights().dot(grid.local_l2()));
  return std::isfinite(decibels) ? std::optional(decibels) : std::nullopt;
}

}  // namespace quantree
