#pragma once

#include <cstdint>

#include "quantree/core/points.hpp"

namespace quantree {

/// Everything that a run carries from one step to the next. What the members mean is up to the
/// method.
struct Checkpoint {
  /// A hash of the source and of the options that affect the result.
  std::uint64_t problem = 0;
  Size stage = 0;
  Size step = 0;
  /// 0 while the run goes on, and then 1 plus its StopReason.
  Size ending = 0;
  double fraction = 0;
  double distortion = 0;
  double best_distortion = 0;
  Points points{};
  /// The best grid set aside so far, if any.
  Points best{};
  /// Any other numbers.
  Points memory{};
};

}  // namespace quantree
