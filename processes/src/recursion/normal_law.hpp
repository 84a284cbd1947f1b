#pragma once

#include <array>

#include "quantree/quantization/source.hpp"

namespace quantree {

/// The law of one step of a scheme. A deviation of 0 makes it a single point.
struct Normal {
  double mean = 0;
  double deviation = 0;
};

/// Returns the normal law of X for which max(X, 0) has this mean and variance.
Normal censored_normal(double mean, double variance);

/// Independent standard normal draws.
Vector normal_draws(Size count, Random& random);

/// The standard normal law, by Taylor series about evenly spaced nodes. It is right to about 1e-13,
/// and several times as fast as erfc and exp.
class NormalTable {
 public:
  /// The arguments must be at most this in size.
  static constexpr double kReach = 9;

  struct Values {
    /// Φ(z) − 1/2, which keeps the law's symmetry.
    double share;
    double density;
  };

  static const NormalTable& instance();

  [[nodiscard]] Values at(double z) const {
    const auto node = static_cast<Size>((z + kReach) * kNodesPerUnit + 0.5);
    const double x = z + kReach - static_cast<double>(node) / kNodesPerUnit;
    const std::array<double, 7>& c = series_[node];
    const double x2 = x * x;
    return {c[0] + x * (c[1] + c[2] * x + x2 * (c[3] + c[4] * x + x2 * (c[5] + c[6] * x))),
            c[1] + 2 * c[2] * x + x2 * (3 * c[3] + 4 * c[4] * x + x2 * (5 * c[5] + 6 * c[6] * x))};
  }

 private:
  static constexpr double kNodesPerUnit = 32;

  NormalTable();

  std::vector<std::array<double, 7>> series_;
};

}  // namespace quantree
