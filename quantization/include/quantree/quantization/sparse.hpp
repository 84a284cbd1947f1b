#pragma once

#include <Eigen/SparseCore>

#include "quantree/quantization/source.hpp"

namespace quantree {

/// One point on each row. A sparse matrix that is stored by columns converts to it.
using SparsePoints = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// Copies the entries into a table that stays sparse, of up to 2²⁴ columns. docs/kmeans.md says
/// what works on such a table. Throws as the constructor of Data does.
QUANTREE_EXPORT Data sparse_data(const SparsePoints& rows, Vector weights = {});

}  // namespace quantree
