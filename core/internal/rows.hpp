#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "quantree/core/size.hpp"

namespace quantree {

/// A view of contiguous row-major points, for code that has no need of Eigen.
template <class T>
struct RowsOf {
  const T* data = nullptr;
  Size count = 0;
  Size dim = 0;

  const T* operator[](Size row) const { return data + row * dim; }
  [[nodiscard]] RowsOf slice(Size begin, Size end) const {
    return {(*this)[begin], end - begin, dim};
  }
  [[nodiscard]] std::span<const T> flat() const { return {data, data + count * dim}; }
};
using Rows = RowsOf<double>;

/// `matrix` must be contiguous: a Points, not a PointsRef.
template <class Matrix>
Rows rows_of(const Matrix& matrix) {
  return {matrix.data(), matrix.rows(), matrix.cols()};
}

inline Rows rows_of(std::span<const double> flat, Size dim) {
  return {flat.data(), std::ssize(flat) / dim, dim};
}

template <class T>
std::span<T> span_of(T* data, Size count) {
  return {data, data + count};
}

/// The inline form of the public squared_distance. It gives the same bits only when compiled with
/// the library's flags, which forbid fused multiply-add.
template <class T>
double squared_distance(const double* a, const T* b, Size dim) {
  double sum = (a[0] - b[0]) * (a[0] - b[0]);
  for (Size j = 1; j < dim; ++j) sum += (a[j] - b[j]) * (a[j] - b[j]);
  return sum;
}

/// The sum of the squares. Four partial sums let the compiler use vectors.
template <class T>
double squared_norm(const T* values, Size count) {
  std::array<double, 4> sums{};
  Size j = 0;
  for (; j + 4 <= count; j += 4) {
    for (Size k = 0; k < 4; ++k) sums[k] += static_cast<double>(values[j + k]) * values[j + k];
  }
  for (; j < count; ++j) sums[0] += static_cast<double>(values[j]) * values[j];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// Copies the listed rows into `buffer`.
Rows gather(Rows points, std::span<const std::int32_t> members, std::vector<double>& buffer);

constexpr Size ceil_div(Size a, Size b) {
  return (a + b - 1) / b;
}

}  // namespace quantree
