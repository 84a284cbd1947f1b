// Prices a call on a basket of three correlated assets by cubature on a grid, and by Monte Carlo
// with as many points.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <quantree/quantree.hpp>
#include <utility>

namespace {

constexpr double kSpot = 100;
constexpr double kStrike = 100;
constexpr double kRate = 0.03;
constexpr double kVolatility = 0.2;
constexpr double kCorrelation = 0.5;

/// The discounted payoff after one year, given the logarithms of the assets' returns.
double payoff(const Eigen::RowVector3d& log_returns) {
  return std::exp(-kRate) * std::max(kSpot * log_returns.array().exp().mean() - kStrike, 0.0);
}

/// The mean payoff, and its standard error.
std::pair<double, double> monte_carlo(const quantree::Source& law, int draws) {
  quantree::Random random(1);
  Eigen::RowVector3d x;
  double sum = 0;
  double squares = 0;
  for (int i = 0; i < draws; ++i) {
    law.sample(random, std::span(x.data(), 3));
    sum += payoff(x);
    squares += payoff(x) * payoff(x);
  }
  return {sum / draws, std::sqrt(squares - sum * sum / draws) / draws};
}

}  // namespace

int main() {
  constexpr int kSize = 500;
  constexpr double kVariance = kVolatility * kVolatility;
  quantree::Points covariance = quantree::Points::Constant(3, 3, kCorrelation * kVariance);
  covariance.diagonal().setConstant(kVariance);
  const quantree::Gaussian law(quantree::Vector::Constant(3, kRate - kVariance / 2), covariance);

  const auto [grid, summary] =
      quantree::optimize(law, {.size = kSize, .effort = quantree::Effort::quick});
  const double price = grid.expectation(payoff);
  const auto [rough, rough_error] = monte_carlo(law, kSize);
  const auto [reference, reference_error] = monte_carlo(law, 4'000'000);

  std::printf("Cubature, %d points:          %.3f\n", kSize, price);
  std::printf("Monte Carlo, %d points:       %.3f ± %.3f\n", kSize, rough, rough_error);
  std::printf("Monte Carlo, 4 million points: %.3f ± %.3f\n", reference, reference_error);
  return std::abs(price - reference) < rough_error / 4 ? 0 : 1;
}
