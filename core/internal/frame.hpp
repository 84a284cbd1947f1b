#pragma once

#include <vector>

#include "rows.hpp"

namespace quantree {

/// The coordinates in which points are rounded for the SIMD filters: centred, so that rounding
/// errors are small beside the distances between points, and scaled away from overflow.
struct Frame {
  /// Points lie within this of the origin, in each coordinate. It is far above 1 so that a cloud
  /// stays clear of underflow when an outlier sets the scale.
  static constexpr double kExtent = 0x1p20;

  std::vector<double> centre;
  double scale = 1;  ///< A power of two, so scaling adds no error.

  /// Centres on the median of a sample, which outliers do not move.
  explicit Frame(Rows points);

  [[nodiscard]] double operator()(const double* point, Size j) const {
    return (point[j] - centre[j]) * scale;
  }

  /// The largest size of a coordinate of `points` in this frame.
  [[nodiscard]] double extent(Rows points) const;

  /// A length in this frame below which squared distances in double underflow, and so can tie.
  [[nodiscard]] double underflow() const { return 0x1p-520 * scale; }
};

}  // namespace quantree
