#pragma once

#include "quantree/quantization/stopping.hpp"

namespace quantree {

/// optimal_stopping for a process with a recursion, without ever storing the transitions. `chain`
/// comes from begin_chain, and is given its grids.
Stopping stop_on_layers(Chain& chain, const Payoff& payoff, const StoppingOptions& options);

}  // namespace quantree
