#pragma once

#include <algorithm>

#include "quantree/quantization/optimize.hpp"

namespace quantree {

/// A tuned constant with a value for each effort.
template <class T>
struct ByEffort {
  T quick;
  T standard;
  T record;
  T automatic = quick;

  constexpr const T& operator[](Effort effort) const {
    if (effort == Effort::automatic) return automatic;
    return effort == Effort::quick ? quick : effort == Effort::standard ? standard : record;
  }
};

/// A default number of draws: so many per point, and at least so many in all.
struct Budget {
  Size per_point;
  Size min_total;

  [[nodiscard]] Size for_size(Size size) const { return std::max(per_point * size, min_total); }
};

}  // namespace quantree
