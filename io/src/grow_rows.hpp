#pragma once

#include <cstdlib>
#include <new>

#include "quantree/core/size.hpp"

namespace quantree {

/// Gives a matrix more rows by a realloc, which moves pages and copies nothing.
template <class Matrix>
void grow_rows(Matrix& matrix, Size rows, Size columns) {
  void* const before = matrix.data();
  matrix.conservativeResize(rows, columns);
  if (matrix.data() != nullptr || matrix.size() == 0) return;
  std::free(before);  // Eigen 3.4 drops the block of an unaligned matrix, and does not throw.
  throw std::bad_alloc();
}

}  // namespace quantree
