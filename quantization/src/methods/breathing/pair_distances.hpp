#pragma once

#include "quantree/quantization/source.hpp"
#include "threads.hpp"

namespace quantree {

/// The squared distances between all the rows of a dense table, to at least two or three digits
/// each, and usually six. The result is empty if floats cannot hold them.
Matrix<float> pair_distances(const Data& table, const Threads& threads);

}  // namespace quantree
