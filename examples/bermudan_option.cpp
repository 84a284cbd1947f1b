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
  using quantree::Vector;
  const auto process = quantree::MarkovProcess::diffusion(
      [](double /*time*/, const Vector& x) { return Vector::Zero(x.size()); },
      [](double /*time*/, const Vector& x) { return Vector::Ones(x.size()); }, 0);
  const quantree::Chain chain = quantree::quantize_chain(process, {.size = 300, .steps = 50});
  const quantree::Stopping put = quantree::optimal_stopping(chain, payoff, {.rate = kRate});

  std::printf("Price: %.4f ± %.4f\n", put.price, put.error);
  return std::abs(put.price - 4.478) < 0.005 ? 0 : 1;
}
