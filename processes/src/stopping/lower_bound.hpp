#pragma once

#include "quantree/quantization/stopping.hpp"

namespace quantree {

/// Follows fresh paths of the chain's process, and stops them by the gains of `result`. Sets its
/// lower bound and standard error.
void add_lower_bound(const Chain& chain, const Payoff& payoff, const StoppingOptions& options,
                     Stopping& result);

}  // namespace quantree
