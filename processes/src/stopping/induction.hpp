#pragma once

#include "quantree/quantization/stopping.hpp"
#include "recursion/recursion.hpp"

namespace quantree {

/// The results of backward induction.
struct Induction {
  /// These are as in Stopping.
  std::vector<Vector> continuation;
  std::vector<Vector> gains;
  double value = 0;
  /// They are NaN unless the induction ran on layers, with a first step that has some noise.
  double delta = std::numeric_limits<double>::quiet_NaN();
  double gamma = std::numeric_limits<double>::quiet_NaN();
};

/// Refuses a chain whose parts do not fit together.
void check_chain(const Chain& chain);

/// Refuses a result that is not one finite number for each state.
Vector evaluate_payoff(const Payoff& payoff, double time, const Points& states);

Induction induce(const Chain& chain, const Payoff& payoff, double rate);

/// The same on the layers of a recursion. Only the times and the substeps of `chain` are used.
Induction induce(const Layers& layers, const Chain& chain, const Payoff& payoff, double rate,
                 const Threads& threads, const std::function<void()>& after_step);

}  // namespace quantree
