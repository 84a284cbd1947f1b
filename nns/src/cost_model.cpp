// The time to build each backend and answer the queries, in nanoseconds on one AVX-512 core. The
// constants were fitted to Gaussian points, which prune worse than most data. Only ratios matter.

#include "cost_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace quantree {

std::string_view cheapest_backend(Size size, Size dim, Size queries) {
  const auto n = static_cast<double>(size);
  const auto d = static_cast<double>(dim);
  const double levels = std::log2(n + 1);
  const auto total = [&](double build_per_point, double query) {
    return build_per_point * n + query * static_cast<double>(queries);
  };
  // A tree scans a number of points that grows exponentially with d, until it nears them all.
  const auto scanned = [&](double base, double growth) {
    return 1 / (1 / n + 1 / (base * std::pow(growth, std::min(d, 100.0)) *
                             std::pow(n / 5000, 0.045 * std::min(d, 20.0))));
  };
  const double never = std::numeric_limits<double>::infinity();
  const std::array<std::pair<double, std::string_view>, 5> costs{{
      {total(10 + 5 * d, 65 + 5 * d + n * (0.17 + 0.015 * d)), "brute"},
      {total(2 * d, 15 + n * (0.9 + 0.55 * d)), "pds"},
      {dim == 1 ? total(7 * levels, 6 * levels) : never, "sorted"},
      {total(11 * levels + 2 * d, 13 * levels + scanned(4, 1.95) * (5 + 0.5 * d)), "kd"},
      {total(130 + 70 * d, 20 + 5 * levels + 4 * d + scanned(22, 1.58) * (0.3 + 0.05 * d)),
       "qtree"},
  }};
  return std::ranges::min(costs).second;
}

}  // namespace quantree
