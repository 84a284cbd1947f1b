#pragma once

#include <cstdint>

namespace quantree {

/// A point of an index, as seen from a query.
struct Neighbor {
  double squared_distance;
  std::int32_t index;

  /// Nearer first, and the lower index on a tie.
  friend bool operator<(const Neighbor& a, const Neighbor& b) {
    return a.squared_distance < b.squared_distance ||
           (a.squared_distance == b.squared_distance && a.index < b.index);
  }
  friend bool operator==(const Neighbor&, const Neighbor&) = default;
};

}  // namespace quantree
