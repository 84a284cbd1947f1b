#pragma once

// The cells of all the rows of a table at once, whether it is dense or sparse.

#include "quantree/quantization/optimize.hpp"
#include "sources/derived_tables.hpp"
#include "sources/row_view.hpp"
#include "threads.hpp"

namespace quantree {

/// The cell of each row, and its squared distance to the point of that cell.
struct RowCells {
  Eigen::VectorXi cells;
  Vector squared_distances;

  static RowCells for_rows(Size count);
  /// The weighted sum of the squared distances.
  [[nodiscard]] double sse(const Data& table) const;
};

/// Gives each row its nearest point, or the best that the options' limits allow. The rows are taken
/// as they are, whatever the metric.
RowCells assign_rows(const Data& table, RowView points, const OptimizeOptions& options,
                     const Threads& threads);

/// A table as the options' metric sees it. The table must outlive this.
class MetricTable {
 public:
  MetricTable(const Data& table, const OptimizeOptions& options);

  /// The table itself, or for cosine k-means the directions of its rows.
  [[nodiscard]] const Data& rows() const { return directions_ ? directions_->table : table_; }
  /// Turns a sum of squared distances between those rows and points into one of the metric.
  [[nodiscard]] double in_metric(double squared) const {
    return directions_ ? squared / 2 : squared;
  }
  /// The rows that have no direction, for cosine k-means.
  [[nodiscard]] std::span<const std::int32_t> zero_rows() const {
    return directions_ ? std::span(directions_->zero_rows) : std::span<const std::int32_t>();
  }
  /// Gives those rows cell 0, unless limits decide their cells.
  void label_zero_rows(std::int32_t* cells) const;

 private:
  const Data& table_;
  std::optional<Directions> directions_;
  bool has_limits_;
};

}  // namespace quantree
