#pragma once

#include "communicator.hpp"
#include "quantree/quantization/optimize.hpp"
#include "rows.hpp"

namespace quantree {

/// The cell of each row, and the weighted sum of their squared distances, or of 1 − cos.
struct Labels {
  Eigen::VectorXi cells;
  double sse = 0;
};

/// Labels the rows under the options' metric and limits. T is float or double.
template <class T>
Labels label_rows(const Data& data, RowsOf<T> points, const OptimizeOptions& options);

/// The nearest centre of each row, in one reading of rows that need not have been checked. It is
/// empty if a value is out of range, or if label_rows would be quicker.
template <class Row, class T>
std::optional<Eigen::VectorXi> nearest_of_few_centres(RowsOf<Row> rows, RowsOf<T> centres,
                                                      int threads);

/// centre_distances, as floats or doubles, for centres of the same type.
template <class T>
Matrix<T> distances_to_centres(const Data& data, RowsOf<T> centres, bool spherical, int threads);

/// Gives the cells of the rows to `take` in parts, under the grid's penalties, or else the
/// assignment rule of `options`. The ranks of `communicator`, unless that is null, share the rows,
/// and the leader takes.
void stream_labels(const Data& data, const Grid& grid, const OptimizeOptions& options,
                   Communicator* communicator,
                   const std::function<void(std::span<const std::int32_t>)>& take);

/// The points with the statistics of their cells in the data. `cells` gets the cell of each row.
Grid measure_and_label(const Data& data, const Points& points, const IndexOptions& options,
                       std::span<std::int32_t> cells);

}  // namespace quantree
