#pragma once

#include <Eigen/Core>
#include <span>

#include "quantree/core/export.hpp"
#include "quantree/core/size.hpp"

namespace quantree {

/// A row-major matrix. It is unaligned because Eigen's aligned allocation depends on compiler
/// flags, and these matrices pass between the library and programs built with other flags.
template <class T>
using Matrix = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor | Eigen::DontAlign>;

/// One point per row. Coordinates must be finite and at most 1e150 in size.
using Points = Matrix<double>;
using PointsRef = Eigen::Ref<const Points>;
/// Points in single precision, for an index that is to keep them so.
using FloatPointsRef = Eigen::Ref<const Matrix<float>>;
using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign>;

/// The distance that every backend must reproduce bit for bit: the sum of (a[i] - b[i])² in
/// coordinate order, without fused multiply-adds. `a` and `b` must have the same length.
QUANTREE_EXPORT double squared_distance(std::span<const double> a, std::span<const double> b);

}  // namespace quantree
