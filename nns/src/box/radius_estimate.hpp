#pragma once

#include "query/collectors.hpp"

namespace quantree {

/// Estimates the squared distance of a query's k-th neighbour from the queries before it, which are
/// near it in a sorted batch. The estimate is a moving average plus a margin. One that proves too
/// low costs a second search, so the margin grows at each miss and shrinks slowly otherwise.
class RadiusEstimate {
 public:
  [[nodiscard]] double limit() const { return typical_ * (1 + margin_); }
  void record_miss() { margin_ = std::min(3.0, 1.1 * margin_); }
  void update(double squared_distance) {
    typical_ = typical_ == kInfinity ? squared_distance : 0.75 * typical_ + 0.25 * squared_distance;
    margin_ = std::max(0.02, 0.994 * margin_);
  }

 private:
  double typical_ = kInfinity;
  double margin_ = 0.5;
};

}  // namespace quantree
