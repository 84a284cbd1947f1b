// Passes over a table with a given grid, which label each row with its cell.

#include "labels.hpp"

#include "assign/assigner.hpp"
#include "assign/penalised.hpp"
#include "assign/row_cells.hpp"
#include "backend_table.hpp"
#include "checks.hpp"
#include "codebook/measure.hpp"
#include "rule_tables.hpp"
#include "sources/source_checks.hpp"

namespace quantree {

template <class T>
Labels label_rows(const Data& data, RowsOf<T> points, const OptimizeOptions& options) {
  const MetricTable table(data, options);
  RowCells found = assign_rows(table.rows(), RowView(points), options, Threads(options.threads));
  table.label_zero_rows(found.cells.data());
  const double sse = table.in_metric(found.sse(table.rows()));
  return {std::move(found.cells), sse};
}

template Labels label_rows(const Data&, RowsOf<float>, const OptimizeOptions&);
template Labels label_rows(const Data&, Rows, const OptimizeOptions&);

void stream_labels(const Data& data, const Grid& grid, const OptimizeOptions& options,
                   Communicator* communicator,
                   const std::function<void(std::span<const std::int32_t>)>& take) {
  const Points& points = grid.points();
  check_same_dim(points, data);
  if ((data.is_sparse() || options.spherical) && has_rules_of_kmeans(options) &&
      grid.penalties().size() == 0) {
    if (communicator != nullptr && communicator->rank() != 0) return;
    const Labels labels = label_rows(data, rows_of(points), options);
    return take(span_of(labels.cells.data(), data.size()));
  }
  Assigner assigner(Executor(options.threads, communicator),
                    on_threads(options.index, options.threads));
  assigner.move_to(points, data.size());
  const std::unique_ptr<AssignmentRule> rule =
      grid.penalties().size() > 0
          ? std::make_unique<PenalisedAssignment>(grid.penalties(), assigner.index_options())
          : assignment_row(options).make(options, nullptr);
  assigner.stream_labels(all_rows(data), take, *rule);
}

Grid measure_and_label(const Data& data, const Points& points, const IndexOptions& options,
                       std::span<std::int32_t> cells) {
  Assigner assigner(Executor(options.threads), options);
  assigner.move_to(points, data.size());
  return measure(assigner, data, {data.size(), Loss(2), 0, cells.data()}).grid;
}

}  // namespace quantree
