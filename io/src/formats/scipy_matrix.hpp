#pragma once

#include "formats.hpp"

namespace quantree {

/// Whether a zip file has the arrays that scipy.sparse.save_npz writes, and none of them is chosen.
bool holds_scipy_matrix(Input& archive);

Table read_scipy_matrix(Input& archive, const ReadOptions& options, bool may_stay_sparse);

}  // namespace quantree
