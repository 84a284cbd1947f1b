#pragma once

#include "quantree/quantization/optimize.hpp"

namespace quantree {

/// The cell of each row, and the weighted sum of their squared distances.
struct Labels {
  Eigen::VectorXi cells;
  double sse = 0;
};

Labels label_rows(const Data& data, const Points& points, const IndexOptions& options);

/// optimize(), whose last pass also gives the cell of each row.
Result optimize_and_label(const Data& data, const OptimizeOptions& options,
                          Eigen::VectorXi& labels);

}  // namespace quantree
