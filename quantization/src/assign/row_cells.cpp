#include "assign/row_cells.hpp"

#include "assign/assigner.hpp"
#include "assign/row_distances.hpp"
#include "assign/transport.hpp"
#include "backend_table.hpp"
#include "buffer.hpp"
#include "interrupt.hpp"
#include "rule_tables.hpp"
#include "sources/subsets.hpp"

namespace quantree {
namespace {

void keep_nearest(Size row, const double* distances, Size count, RowCells& found) {
  std::int32_t best = 0;
  double least = distances[0];
  for (std::int32_t cell = 1; cell < count; ++cell) {
    best = distances[cell] < least ? cell : best;
    least = std::min(least, distances[cell]);
  }
  found.cells[row] = best;
  found.squared_distances[row] = least;
}

/// For a row or two, even copying the points would take longer than measuring them where they lie.
void assign_one_by_one(const Data& table, RowView points, RowCells& found) {
  std::vector<double> values(table.dim());
  std::vector<double> distances(points.count());
  for (Size row = 0; row < table.size(); ++row) {
    copy_rows(table, row, row + 1, values.data());
    points.with_row(0, [&](const auto* first) {
      const auto pair = [&](Size i) { return std::pair(values.data(), first + i * table.dim()); };
      exact_distances(points.count(), table.dim(), pair, distances.data());
    });
    keep_nearest(row, distances.data(), points.count(), found);
  }
}

void assign_by_all_distances(const Data& table, RowView points, const Threads& threads,
                             RowCells& found) {
  constexpr Size kValuesPerTask = 1 << 18;
  const RowDistances distances(table, points);
  const Size width = table.is_sparse() ? 64 : table.dim() + 4;
  const Size grain = 4 * ceil_div(kValuesPerTask / 4, width * distances.stride());
  threads.for_ranges(table.size(), grain, [&](Size begin, Size end) {
    InterruptCheck::run();
    distances.for_rows(begin, end, [&](Size row, const double* all) {
      keep_nearest(row, all, points.count(), found);
    });
  });
}

void assign_by_index(const Data& table, const Points& points, const OptimizeOptions& options,
                     const Threads& threads, RowCells& found) {
  Assigner assigner(Executor(threads.count()), on_threads(options.index, threads.count()),
                    options.index_factory);
  assigner.move_to(points, table.size());
  assigner.visit(all_rows(table), [&](Size block, const Assigned& batch) {
    InterruptCheck::run();
    std::copy_n(batch.cells, batch.points.count, &found.cells[block * kBlockSize]);
    std::copy_n(batch.squared_distances, batch.points.count,
                &found.squared_distances[block * kBlockSize]);
  });
}

}  // namespace

RowCells RowCells::for_rows(Size count) {
  RowCells found;
  resize_for_writing(found.cells, count, 1);
  resize_for_writing(found.squared_distances, count, 1);
  return found;
}

double RowCells::sse(const Data& table) const {
  double sum = 0;
  for (Size row = 0; row < cells.size(); ++row)
    sum += weight_of(table, row) * squared_distances[row];
  return sum;
}

RowCells assign_rows(const Data& table, RowView points, const OptimizeOptions& options,
                     const Threads& threads) {
  if (points.dim() != table.dim())
    refuse("the grid has dimension {}, but the rows have dimension {}", points.dim(), table.dim());
  const auto in_double = [&] {
    Points copy(points.count(), points.dim());
    points.copy(0, points.count(), copy.data());
    return copy;
  };
  if (has_size_limits(options)) {
    Points prices;
    return assign_within_limits(
        table, in_double(), size_limits(options, points.count(), table.size()), prices, threads);
  }
  // An index pays for itself only with enough rows and points. The answers are the same.
  constexpr Size kFewRows = 64;
  constexpr Size kSmallJob = 1 << 21;
  const bool is_small = table.size() <= kFewRows ||
                        table.size() * (table.dim() + 8) <= kSmallJob / points.count() ||
                        (points.count() <= kStrip<double> && table.dim() >= kMinKernelDim);
  RowCells found = RowCells::for_rows(table.size());
  if (table.size() <= 2 && !table.is_sparse()) {
    assign_one_by_one(table, points, found);
  } else if (table.is_sparse() || is_small) {
    assign_by_all_distances(table, points, threads, found);
  } else {
    assign_by_index(table, in_double(), options, threads, found);
  }
  return found;
}

MetricTable::MetricTable(const Data& table, const OptimizeOptions& options)
    : table_(table), has_limits_(has_size_limits(options)) {
  if (options.spherical) directions_ = directions_of(table, options.threads);
}

void MetricTable::label_zero_rows(std::int32_t* cells) const {
  if (has_limits_) return;
  for (const Size row : zero_rows()) cells[row] = 0;
}

}  // namespace quantree
