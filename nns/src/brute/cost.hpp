#pragma once

// A rough guess at what a query costs in each of the three scans of the backend "brute", in
// nanoseconds on one core. The backend uses these to choose a scan, and "auto" until it has
// measured the backend.

#include <algorithm>
#include <bit>

#include "brute/lane_scan.hpp"
#include "query/collectors.hpp"
#include "simd/blocks.hpp"
#include "small_scan.hpp"

namespace quantree::brute {

struct QueryTimes {
  double in_double;
  double in_lanes = kInfinity;
  double filtered;

  /// The times of one query, in a batch of `queries` that each ask for k neighbours among `size`
  /// points.
  QueryTimes(Size size, Size dim, Size queries, Size k) {
    const auto d = static_cast<double>(dim);
    const auto more = static_cast<double>(k - 1);
    const auto padded = [](Size count) {
      return static_cast<double>(ceil_div(count, kBlock) * kBlock);
    };
    // In double the lanes of a vector hold queries, and in the filter they hold points.
    const double one =
        0.9 * d + 2 * more + static_cast<double>(size) * (0.06 + 0.05 * d + 0.2 * more);
    in_double = k > SmallScan::kMaxRanks || k == 0 || queries == 0
                    ? kInfinity
                    : one * padded(queries) / static_cast<double>(queries);
    if (k > 0 && k <= LanePoints::kMaxNeighbors && size <= LanePoints::kMaxPoints &&
        dim <= LanePoints::kWidest && queries >= 2 * kBlock) {
      const double each_point =
          0.0105 * std::max(d, 2.5 + d / 2) + (k > 1 ? 0.011 * (more + 3) : 0);
      const double lanes_each =
          static_cast<double>(ceil_div(queries, 64) * 64) / static_cast<double>(queries);
      in_lanes = (5 + 0.8 * d + static_cast<double>(size) * each_point) * lanes_each +
                 more * (4 + 0.15 * d);
    }
    // What all the queries of a call share: its set-up, and reading or rounding the points.
    const double shared = 800 + 4 * d + padded(size) * (0.1 + 0.03 * d);
    // Each doubling of the points brings about k more on the shortlist.
    const auto doublings =
        static_cast<double>(std::bit_width(static_cast<std::size_t>(size / (2 * k + 14))));
    const double ranking = k > 1 ? 80 + more * (15 + 0.15 * d + 8 * doublings) : 0;
    filtered = 50 + 1.2 * d + padded(size) * (0.045 + 0.007 * d) + ranking +
               shared / static_cast<double>(std::max<Size>(queries, 1));
  }

  [[nodiscard]] double best() const { return std::min({in_double, in_lanes, filtered}); }
};

}  // namespace quantree::brute
