#pragma once

// A rough guess at what a query costs the backend "brute", in nanoseconds on one core. It has two
// ways to scan the points: to measure every distance in double, or to filter them first. The
// backend uses these guesses to choose one, and "auto" until it has measured the scan.

#include <algorithm>

#include "query/collectors.hpp"
#include "simd/blocks.hpp"
#include "small_scan.hpp"

namespace quantree::brute {

struct QueryTimes {
  double in_double;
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
    // What all the queries of a call share: its set-up, and reading or rounding the points.
    const double shared = 500 + 4 * d + padded(size) * (0.1 + 0.02 * d);
    const double ranking = std::max(more, 0.0) * (20 + 0.1 * d) + (k > 1 ? 100 : 0);
    filtered = 30 + 0.4 * d + padded(size) * (0.025 + 0.006 * d) + ranking +
               shared / static_cast<double>(std::max<Size>(queries, 1));
  }

  [[nodiscard]] bool prefers_double() const { return in_double < filtered; }
  [[nodiscard]] double best() const { return std::min(in_double, filtered); }
};

}  // namespace quantree::brute
