// Prices a put with 50 dates of exercise. Longstaff and Schwartz (2001) give 4.478.

#include <cmath>
#include <cstdio>
#include <quantree/quantree.hpp>

namespace {

constexpr double kSpot = 36;
constexpr double kStrike = 40;
constexpr double kRate = 0.06;
constexpr double kVolatility = 0.2;

quantree::Vector payoff(double time, const quantree::Points& brownian) {
  const double drift = (kRate - kVolatility * kVolatility / 2) * time;
  return (kStrike - kSpot * (drift + kVolatility * brownian.array()).exp()).max(0);
}

}  // namespace

int main() {
  const auto process = quantree::MarkovProcess::brownian(quantree::Points::Identity(1, 1));
  const quantree::Chain chain = quantree::quantize_chain(process, {.size = 300, .steps = 50});
  const quantree::Stopping price = quantree::optimal_stopping(chain, payoff, {.rate = kRate});

  std::printf("On the chain: %.4f\n", price.value);
  std::printf("Lower bound:  %.4f ± %.4f\n", price.lower_bound.value_or(0), price.standard_error);
  return std::abs(price.value - 4.478) < 0.005 ? 0 : 1;
}
