#pragma once

#include "buffer.hpp"
#include "quantree/quantization/source.hpp"
#include "threads.hpp"

namespace quantree {

/// The rows of a dense table less a point amid them, each padded with zeros to `dim` values.
struct FloatRows {
  /// Null if floats cannot hold the squares of the rows.
  Buffer<float> values;
  Size dim = 0;
  /// The mean of their squared norms.
  double mean_square = 0;
};

FloatRows float_rows(const Data& table, const Threads& threads);

/// The squared distances between all the rows of a dense table, to at least two or three digits
/// each, and usually six. The result is empty if floats cannot hold them.
Matrix<float> pair_distances(const Data& table, const Threads& threads);

}  // namespace quantree
