#pragma once

#include "quantree/quantization/source.hpp"

namespace quantree {

/// A copy of some rows, in the table's own precision, with new weights.
Data select_rows(const Data& data, const std::vector<std::int32_t>& rows,
                 const std::vector<double>& weights);

/// The distinct rows that have weight, each with the weight of all its copies, if that makes the
/// table short enough to repay the copy.
std::optional<Data> merge_equal_rows(const Data& data);

}  // namespace quantree
