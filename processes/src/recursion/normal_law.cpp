// The normal law, as the step of a scheme.
//
// A process that cannot be negative steps to max(X, 0), where X is the normal variable that gives
// the step its mean and variance. That is the truncated Gaussian scheme of L. Andersen, "Simple and
// efficient simulation of the Heston stochastic volatility model", Journal of Computational Finance
// 11(3), 2008.

#include "recursion/normal_law.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace quantree {
namespace {

/// The ratios r = mean / deviation that are tabulated, from the highest down. Above them, 0 is out
/// of reach. Below them, nearly all the mass is at 0.
constexpr double kHighestRatio = 6;
constexpr double kRatioStep = 1.0 / 128;
constexpr Size kRatios = 11 * 128;

/// For each such r, the variance of max(r + Z, 0) over its squared mean. It rises as r falls.
std::vector<double> relative_variances() {
  std::vector<double> table(kRatios);
  for (Size k = 0; k < kRatios; ++k) {
    const double r = kHighestRatio - kRatioStep * static_cast<double>(k);
    const double positive = std::erfc(-r / std::numbers::sqrt2) / 2;
    const double mean = normal_density(r) + r * positive;
    table[k] = (r * mean + positive) / (mean * mean) - 1;
  }
  return table;
}

}  // namespace

double normal_density(double z) {
  return std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

Normal censored_normal(double mean, double variance) {
  static const std::vector<double> table = relative_variances();
  if (mean <= 0) return {};
  const double relative = std::min(variance / mean / mean, table.back());
  if (!(relative > table.front())) return {mean, std::sqrt(variance)};
  const auto above = std::ranges::lower_bound(table, relative);
  const double position =
      static_cast<double>(above - table.begin()) - (*above - relative) / (*above - above[-1]);
  const double r = kHighestRatio - kRatioStep * position;
  // The mean is matched exactly, whatever the error of r.
  const double deviation = mean / (normal_density(r) + r * std::erfc(-r / std::numbers::sqrt2) / 2);
  return {r * deviation, deviation};
}

Vector normal_draws(Size count, Random& random) {
  static const Gaussian law(1);
  Vector draws(count);
  law.sample(random, {draws.data(), static_cast<std::size_t>(count)});
  return draws;
}

}  // namespace quantree
