// k-means with labels. The method breathing is called directly, as on a tiny table the statistics
// and the summary of optimize() would take as long as the fit.

#include "quantree/quantization/kmeans.hpp"

#include "method_table.hpp"
#include "methods/breathing/breathing.hpp"
#include "runs.hpp"
#include "sparse_rows.hpp"

namespace quantree {

Clustering kmeans(const Data& data, const OptimizeOptions& options) {
  Clustering found;
  if (resolve_options(options, data).method == Method::breathing) {
    const MetricTable table(data, options);
    const Threads threads(options.threads);
    found.centres = centres_by_breathing(table.rows(), options, threads);
    if (RowStore::is_narrow(data)) found.centres = found.centres.cast<float>().cast<double>();
    RowCells cells = assign_rows(table.rows(), RowView(rows_of(found.centres)), options, threads);
    const double sse = cells.sse(table.rows());
    if (auto warning = cancellation_warning(table.rows(), sse)) found.warnings.push_back(*warning);
    found.inertia = table.in_metric(sse);
    table.label_zero_rows(cells.cells.data());
    found.labels = std::move(cells.cells);
  } else {
    const auto [grid, summary] = optimize_and_label(data, options, found.labels);
    found.centres = grid.points();
    found.inertia = summary.sse;
  }
  if (auto warning = options.spherical ? std::nullopt : underflow_warning(data))
    found.warnings.push_back(*warning);
  return found;
}

}  // namespace quantree
