#pragma once

// The forms of optimize() that the program and the Python package need.

#include "communicator.hpp"
#include "quantree/quantization/optimize.hpp"

namespace quantree {

/// optimize(), on every rank of `communicator` unless that is null. All ranks get the bytes that
/// one alone would.
Result optimize(const Source& source, const OptimizeOptions& options, Communicator* communicator);

/// optimize(), whose last pass also gives the cell of each row, unless the method is breathing. For
/// a table of floats, the points are rounded to float before that pass.
Result optimize_and_label(const Data& data, const OptimizeOptions& options,
                          Eigen::VectorXi& labels);

}  // namespace quantree
