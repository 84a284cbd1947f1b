#pragma once

#include "quantree/quantization/source.hpp"

namespace quantree {

/// The law of one step of a scheme. A deviation of 0 makes it a single point.
struct Normal {
  double mean = 0;
  double deviation = 0;
};

/// That of the standard law.
double normal_density(double z);

/// Returns the normal law of X for which max(X, 0) has this mean and variance.
Normal censored_normal(double mean, double variance);

/// Independent standard normal draws.
Vector normal_draws(Size count, Random& random);

}  // namespace quantree
