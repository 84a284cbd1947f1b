#pragma once

// An orthogonal projection on the few axes along which some points spread most.
//
// Such a projection never lengthens a distance, so the distance between two projections is a lower
// bound on that between the points. This holds for any axes, and good ones only make it tight.

#include "aligned_vector.hpp"
#include "simd/any_rows.hpp"

namespace quantree::projected {

struct Projection {
  static constexpr Size kMaxAxes = 16;

  /// Chooses the axes from a sample of the points.
  explicit Projection(AnyRows points);

  /// Writes the `axes` coordinates of each row.
  void apply(AnyRows rows, double* projections) const;

  /// A squared radius around the computed projection of a query, which holds the computed
  /// projection of every point within `squared_distance` of the query.
  [[nodiscard]] double limit(double query_offset, double squared_distance) const;
  /// The distance from a query to the centre, for limit().
  [[nodiscard]] double offset_of(const double* query) const;

  Size dim;
  Size axes = 0;
  std::vector<double> centre;
  /// For each coordinate, its kMaxAxes weights on the axes. Those of unused axes are 0.
  AlignedVector<double> weights;
  /// At least the factor by which the axes, which are orthonormal only to rounding, lengthen a
  /// vector.
  double stretch = 1;
};

}  // namespace quantree::projected
