#include "quantree/core/points.hpp"

#include "rows.hpp"

namespace quantree {

double squared_distance(std::span<const double> a, std::span<const double> b) {
  return a.empty() ? 0 : squared_distance(a.data(), b.data(), std::ssize(a));
}

}  // namespace quantree
