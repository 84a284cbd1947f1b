// Solves an optimal stopping problem, such as the price of a Bermudan option, on a chain.
//
// induction.cpp gives the chain's own value, which is biased. lower_bound.cpp tries the chain's
// rule on fresh paths, and estimate.cpp makes one price of these and of coarser chains.

#include "stopping/stopping.hpp"

#include "checks.hpp"
#include "parameters.hpp"
#include "stopping/estimate.hpp"
#include "stopping/lower_bound.hpp"

namespace quantree {
namespace {

void check_stopping(const Payoff& payoff, const StoppingOptions& options) {
  if (!payoff) refuse("optimal stopping needs a payoff");
  check_finite("the discount", "rate", options.rate);
  if (options.paths < 0 || options.paths == 1)
    refuse("a lower bound takes at least 2 paths, or 0 for none, not {}", options.paths);
}

double extrapolate_from_coarse(const Chain& fine, double value, const Payoff& payoff,
                               const StoppingOptions& options) {
  const Chain& coarse = *options.coarse;
  const double rough = induce(coarse, payoff, options.rate).value;
  const Grid& last = fine.grids.back();
  if (coarse.times.size() != fine.times.size() || coarse.times != fine.times ||
      coarse.grids.back().dim() != last.dim())
    refuse("the coarse chain must have the same dates and dimension");
  if (coarse.grids.back().size() >= last.size())
    refuse("the coarse chain must have fewer than {} points, not {}", last.size(),
           coarse.grids.back().size());
  return extrapolate(value, last.size(), rough, coarse.grids.back().size(), last.dim());
}

Stopping conclude(const Chain& chain, const Induction& induction, const Payoff& payoff,
                  const StoppingOptions& options) {
  Stopping result{
      .value = induction.value, .continuation = induction.continuation, .gains = induction.gains};
  if (options.coarse != nullptr)
    result.extrapolated = extrapolate_from_coarse(chain, result.value, payoff, options);
  if (options.paths > 0 && chain.process.step) add_lower_bound(chain, payoff, options, result);
  if (chain.process.recursion && chain.size > 0) {
    estimate_by_refinement(chain, induction, payoff, options, result);
  } else {
    estimate_from_figures(chain, payoff, options.rate, result);
  }
  return result;
}

}  // namespace

Stopping optimal_stopping(const Chain& chain, const Payoff& payoff,
                          const StoppingOptions& options) {
  check_stopping(payoff, options);
  return conclude(chain, induce(chain, payoff, options.rate), payoff, options);
}

Stopping stop_on_layers(Chain& chain, const Payoff& payoff, const StoppingOptions& options) {
  check_stopping(payoff, options);
  // Growing takes about half of the time. The later stages only report that they are alive.
  StoppingOptions later = options;
  double done = 0;
  const auto report = [&](double share) {
    done = std::max(done, share);
    if (options.progress) options.progress(done);
  };
  later.progress = [&](double share) { report(0.6 + 0.1 * share); };
  const Threads threads(options.threads);
  const auto layers =
      grow_layers(chain, chain.size, threads, [&](double share) { report(share / 2); });
  add_grids(*layers, false, chain);
  return conclude(chain,
                  induce(*layers, chain, payoff, options.rate, threads, [&] { report(0.5); }),
                  payoff, later);
}

Vector conditional_expectation(const Chain& chain, const Vector& values, Size date, Size given) {
  check_chain(chain);
  const Size last = chain.times.size() - 1;
  if (given < 0 || given > date || date > last)
    refuse("the dates must have 0 <= given <= date <= {}, not given = {} and date = {}", last,
           given, date);
  if (values.size() != chain.grids[date].size())
    refuse("date {} has {} cells, but there are {} values", date, chain.grids[date].size(),
           values.size());
  Vector means = values;
  for (Size k = date - 1; k >= given; --k) means = chain.transitions[k].expectation(means);
  return means;
}

}  // namespace quantree
