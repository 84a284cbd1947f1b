#pragma once

#include "parameters.hpp"
#include "quantree/quantization/stopping.hpp"

namespace quantree {

enum class Model { black_scholes, cev, heston };

/// A call on the dearest of some assets, or a put on the cheapest. Its dates are those of a chain.
struct BermudanOption {
  bool is_call = false;
  double strike = 0;
  double rate = 0;
  /// One value for each asset. Only Black–Scholes takes more than one asset.
  Vector spots;
  Vector volatilities;
  Vector dividends;
  Points correlation;
  Model model = Model::black_scholes;
  /// β for CEV, and κ, θ, ξ and ρ for Heston.
  std::vector<double> parameters{};
};

struct BermudanPrice {
  Stopping stopping;
  Vector times;
  /// Those of the prices at each date, and for Heston of the variance too.
  std::vector<Grid> grids;
};

/// Refuses parameters that the model cannot have.
void check_option(const BermudanOption& option);

/// A size of 0 asks for one that suits the model and the effort. `paths` are those of the lower
/// bound.
BermudanPrice price_bermudan(const BermudanOption& option, ChainOptions options, Size paths);

}  // namespace quantree
