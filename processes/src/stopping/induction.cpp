// Backward induction on a quantization tree.
//
// With h_k the payoff at date k, the value is the Snell envelope: V_n = h_n, and V_k = max(h_k,
// C_k), where the continuation value C_k is the discounted expectation of V_(k+1) given the state
// at date k. On the tree, that expectation is a finite sum. See V. Bally, G. Pagès and J. Printems,
// "A quantization tree method for pricing and hedging multidimensional American options",
// Mathematical Finance 15(1), 2005.

#include "stopping/induction.hpp"

#include "checks.hpp"

namespace quantree {
namespace {

/// `states(k)` are the points of date k, and `expect(k, values)` the means at date k of values at
/// the next date.
template <class States, class Expect>
Induction run_induction(const Vector& times, const States& states, const Expect& expect,
                        const Payoff& payoff, double rate) {
  const Size steps = times.size() - 1;
  Induction found{std::vector<Vector>(steps), std::vector<Vector>(steps)};
  Vector values = evaluate_payoff(payoff, times[steps], states(steps));
  for (Size k = steps - 1; k >= 0; --k) {
    found.continuation[k] = std::exp(-rate * (times[k + 1] - times[k])) * expect(k, values);
    const Vector now = evaluate_payoff(payoff, times[k], states(k));
    found.gains[k] = now - found.continuation[k];
    values = now.cwiseMax(found.continuation[k]);
  }
  found.value = values[0];
  if (!std::isfinite(found.value)) refuse("the discounted value overflows a double");
  return found;
}

}  // namespace

void check_chain(const Chain& chain) {
  const Size dates = chain.times.size();
  const Size dim = chain.process.start.size();
  bool consistent = dates >= 2 && std::ssize(chain.grids) == dates &&
                    std::ssize(chain.transitions) == dates - 1 && chain.grids[0].size() == 1 &&
                    chain.substeps >= 1;
  if (chain.scales.size() > 0) {
    consistent = consistent && chain.scales.rows() == dates && chain.scales.cols() == dim &&
                 (chain.scales.array() > 0).all();
  }
  for (Size k = 0; consistent && k < dates; ++k) {
    consistent =
        chain.grids[k].dim() == dim &&
        (k + 1 == dates || std::ssize(chain.transitions[k].offsets) == chain.grids[k].size() + 1);
  }
  if (!consistent)
    refuse("the process, times, grids and transitions of the chain do not fit together");
}

Vector evaluate_payoff(const Payoff& payoff, double time, const Points& states) {
  Vector values = payoff(time, states);
  if (values.size() != states.rows())
    refuse("the payoff gave {} values for {} states at time {:.6g}", values.size(), states.rows(),
           time);
  if (!in_range(span_of(values.data(), values.size())))
    refuse("the payoff at time {:.6g} is not finite, or is above 1e150 in size", time);
  return values;
}

Induction induce(const Chain& chain, const Payoff& payoff, double rate) {
  check_chain(chain);
  return run_induction(
      chain.times, [&](Size k) -> const Points& { return chain.grids[k].points(); },
      [&](Size k, const Vector& values) { return chain.transitions[k].expectation(values); },
      payoff, rate);
}

Induction induce(const Layers& layers, const Chain& chain, const Payoff& payoff, double rate,
                 const Threads& threads, const std::function<void()>& after_step) {
  const auto states = [&](Size k) -> Points {
    return layers.grid(k * chain.substeps, false).points();
  };
  const auto expect = [&](Size k, Vector values) {
    for (Size layer = (k + 1) * chain.substeps - 1; layer >= k * chain.substeps; --layer) {
      values = expectation_on(layers, layer, values, threads);
      after_step();
    }
    return values;
  };
  Induction found = run_induction(chain.times, states, expect, payoff, rate);

  // The parabola through the three cells of layer 0, which all do what is best at the start.
  const Vector x = states(0).col(0);
  const Vector y =
      found.gains[0][0] > 0 ? found.continuation[0] + found.gains[0] : found.continuation[0];
  const double slope_below = (y[0] - y[1]) / (x[0] - x[1]);
  const double slope_above = (y[2] - y[0]) / (x[2] - x[0]);
  found.gamma = 2 * (slope_above - slope_below) / (x[2] - x[1]);
  found.delta = slope_below + found.gamma * (x[0] - x[1]) / 2;
  found.continuation[0].conservativeResize(1);
  found.gains[0].conservativeResize(1);
  return found;
}

}  // namespace quantree
