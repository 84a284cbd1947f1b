#pragma once

// The processes of one asset, in the forms that bermudan.cpp prices on.

#include <algorithm>
#include <array>
#include <cmath>

#include "quantree/quantization/chain.hpp"
#include "recursion/mixture.hpp"

namespace quantree {

/// dV = (inflow − reversion · V) dt + volatility · √V dW. The reversion may have either sign.
struct SquareRootProcess {
  double inflow = 0;
  double reversion = 0;
  double volatility = 0;

  /// From the usual parameters, which it checks on behalf of the process `owner`.
  static SquareRootProcess checked(std::string_view owner, double kappa, double theta, double xi);

  /// The exact moments of a step of one length, as functions of the value that it starts from.
  class Step {
   public:
    Step(const SquareRootProcess& process, double span);

    [[nodiscard]] double mean(double from) const { return decay_ * from + added_; }
    /// The normal law whose positive part has the step's mean and variance.
    [[nodiscard]] Normal law(double from) const {
      return censored_normal(mean(from), noise_ * (decay_ * from + added_ / 2));
    }
    /// Two such laws, whose mixture also has the step's skewness. That removes the error of first
    /// order in the length of the step, except near 0.
    [[nodiscard]] std::array<Component, 2> skewed_law(double from) const;
    /// The mean of the integral of V over the step.
    [[nodiscard]] double integral(double from) const { return duration_ * from + added_integral_; }

   private:
    double decay_;
    double duration_;
    double added_;
    double noise_;
    double added_integral_;
  };

  /// As Recursion::steps_needed.
  [[nodiscard]] double steps_needed(double start, double horizon) const;
};

/// A cell of log-prices is stood for by its mean price, which this gives to second order. The shift
/// is limited, since in a very wide cell it would widen the next grid, and so grow without end.
inline double log_of_mean_price(const Intervals& cells, Size j) {
  return cells.centroids[j] + std::min(cells.variances[j], 1.0) / 2;
}

/// The price after a log-return, kept within the range of a grid's coordinates.
inline double bounded_price(double spot, double log_return) {
  return std::min(spot * std::exp(log_return), 1e149);
}

/// dS = drift · S dt + volatility · S dW. Its grids are those of the logarithm.
MarkovProcess lognormal_process(double spot, double drift, double volatility);

/// MarkovProcess::cev, with cells as wide as the steps are long rather than those of least
/// distortion. The latter go mostly to the far tail of a volatile price.
MarkovProcess cev_for_pricing(double spot, double drift, double sigma, double beta);

MarkovProcess heston_process(double spot, double variance, double drift,
                             const SquareRootProcess& of_variance, double rho);

}  // namespace quantree
