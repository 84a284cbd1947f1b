#include "matrix_entries.hpp"

#include <cmath>

#include "columns.hpp"
#include "missing.hpp"
#include "sparse_rows.hpp"

namespace quantree {
namespace {

bool is_better_sparse(MatrixShape shape) {
  constexpr double kMinArea = 1 << 20;
  constexpr double kMaxDensity = 1.0 / 8;
  const double area = static_cast<double>(shape.rows) * static_cast<double>(shape.columns);
  return shape.columns > kMaxDim || (area >= kMinArea && shape.entries <= kMaxDensity * area);
}

}  // namespace

MatrixEntries::MatrixEntries(MatrixShape shape, bool may_stay_sparse, const ReadOptions& options,
                             const Input& input)
    : shape_(shape),
      options_(options),
      input_(input),
      is_sparse_(may_stay_sparse && options.columns.empty() && options.weights.empty() &&
                 is_better_sparse(shape)) {
  const auto [rows, columns, entries] = shape;
  if (is_sparse_) {
    if (rows > kMaxPoints || columns > kMaxSparseDim) {
      refuse("{} has {} rows and {} columns; a sparse table may have at most {} and {}",
             input.name(), rows, columns, kMaxPoints, kMaxSparseDim);
    }
    check_memory(48 * static_cast<double>(rows) + 28 * entries, input.name());
    return;
  }
  const Size dim = options.columns.empty() ? columns : std::ssize(options.columns);
  const double bytes = 8 * static_cast<double>(rows) * static_cast<double>(dim);
  const std::string what = fmt::format("{} has {} rows and {} columns, and as a dense table it",
                                       input.name(), rows, columns);
  if (rows > kMaxPoints || columns > max_width(options, input)) {
    refuse("{} would need {:.3g} GB; a table may have at most {} rows and {} columns", what,
           bytes / 1e9, kMaxPoints, kMaxDim);
  }
  check_memory(bytes, what);
  const ColumnChoice choice = choose_nameless(columns, options, input);
  table_.values.setZero(rows, std::ssize(choice.coordinates));
  first_place_.assign(columns, -1);
  for (const Size column : choice.coordinates)
    next_place_.push_back(std::exchange(first_place_[column], std::ssize(next_place_)));
  if (!choice.weights) return;
  table_.weights.setZero(rows);
  table_.weights_column = weights_column_ = *choice.weights;
}

Table MatrixEntries::release() {
  if (!is_sparse_) return std::move(table_);
  if (shape_.rows == 0) refuse("{} has no points", input_.name());
  std::vector<Size> counts(shape_.rows);
  std::vector<bool> is_dropped(shape_.rows);
  for (const auto [row, column, value] : entries_) {
    ++counts[row];
    if (!std::isnan(value)) continue;
    if (options_.missing != Missing::drop) {
      refuse("row {}, column {} of {} is nan, a missing value; {}", row + 1, column + 1,
             input_.name(), kMissingAdvice);
    }
    is_dropped[row] = true;
  }
  CompressedRows rows;
  std::vector<Size> dropped;
  std::vector<Size>& places = counts;
  for (Size row = 0; row < shape_.rows; ++row) {
    const Size start = rows.starts.back();
    is_dropped[row] ? dropped.push_back(row) : rows.starts.push_back(start + counts[row]);
    places[row] = start;
  }
  if (!dropped.empty()) report_dropped(dropped, shape_.rows, options_, input_.name());
  rows.columns.resize(rows.starts.back());
  rows.values.resize(rows.starts.back());
  for (; !entries_.empty(); entries_.pop_front()) {
    const auto [row, column, value] = entries_.front();
    if (is_dropped[row]) continue;
    rows.columns[places[row]] = column;
    rows.values[places[row]++] = value;
  }
  table_.sparse = SparseRows::make(std::move(rows), shape_.columns);
  return std::move(table_);
}

}  // namespace quantree
