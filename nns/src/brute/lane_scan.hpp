#pragma once

// Brute-force search for the few nearest of a modest number of points, with one query in each
// lane of a vector. It has almost no cost for each query but the products themselves, which suits
// the grids of an optimiser, and tiny jobs. lane_scan.cpp describes the filter.

#include "aligned_vector.hpp"
#include "brute/codes.hpp"
#include "query/collectors.hpp"

namespace quantree::brute {

/// Points in float, in the form that makes a distance one multiply-add for each coordinate.
struct LanePoints {
  /// A point's number must fit in the low bits of a float, and leave it some precision.
  static constexpr Size kMaxPoints = 4096;
  static constexpr Size kMaxNeighbors = 32;
  /// The coordinates of the queries in the lanes must stay in the L1 cache.
  static constexpr Size kWidest = 96;
  /// Points are stored in groups of so many: their |p|², and then -2p, coordinate by coordinate.
  static constexpr Size kGroupSize = 4;

  /// The keys that a lane keeps.
  static constexpr Size ranks_for(Size k) { return k == 1 ? 2 : k + 2; }

  LanePoints(const CodeFrame& frame, AnyRows points);

  /// It is empty if a point is too far from the others for float.
  std::vector<float> values;
};

/// Finds the nearest points of each query, but for those that it returns as undecided.
std::vector<std::int32_t> scan_in_lanes(const CodeFrame& frame, const LanePoints& rounded,
                                        AnyRows points, Rows queries, const NearestOutput& output);

}  // namespace quantree::brute
