#pragma once

#include <limits>

#include "quantree/quantization/chain.hpp"

namespace quantree {

/// What stopping at `time` pays in each row of `states`. It is called from many threads at once.
using Payoff = std::function<Vector(double time, const Points& states)>;

struct StoppingOptions {
  /// A payoff at time t is discounted by exp(-rate · t).
  double rate = 0;
  /// A chain of the same process and dates with fewer points, to extrapolate from. May be null.
  const Chain* coarse = nullptr;
  /// Fresh paths for the lower bound; 0 for no bound.
  Size paths = Size{1} << 20;
  std::uint64_t seed = 0;
  /// The number of threads, or 0 for all. The result does not depend on it.
  int threads = 0;
  /// Told now and then, on the calling thread, the share that is done. It may throw to stop.
  std::function<void(double)> progress{};
};

/// The greatest expected payoff from stopping at a date of a chain, time 0 included, or else at the
/// last. The figure to use is `price`.
struct Stopping {
  /// The value on the chain, by backward induction. It may be too high, as rounding each state to
  /// its cell adds noise, or too low, as a grid has lighter tails than its law.
  double value = 0;
  /// The limit, if the error falls like size^(-2/dim). It needs a coarse chain, or a process that
  /// has a recursion.
  std::optional<double> extrapolated{};
  /// The mean payoff of the chain's rule on fresh paths of the true process. Its expectation is at
  /// most the true value. A chain that was read from files has no process, and so no bound.
  std::optional<double> lower_bound{};
  /// The standard error of the lower bound.
  double standard_error = 0;
  /// For each date but the last, and each cell: the continuation value, not discounted to time 0.
  std::vector<Vector> continuation{};
  /// Likewise, the payoff less the continuation value. It is best to stop where this is positive.
  std::vector<Vector> gains{};
  /// The best estimate of the true value, from all the figures above and the chain's other checks.
  double price = 0;
  /// How far the price may be off. It is an estimate, not a bound, and is infinite if there is
  /// nothing to check the chain against.
  double error = std::numeric_limits<double>::infinity();
  /// For a process with a recursion: the price's derivatives by the first coordinate of the start.
  std::optional<double> delta{};
  std::optional<double> gamma{};
  /// A sentence for each check that failed.
  std::vector<std::string> warnings{};
};

/// Throws InputError for a bad option, chains whose parts do not fit, or a payoff that does not
/// give one finite number per state.
QUANTREE_EXPORT Stopping optimal_stopping(const Chain& chain, const Payoff& payoff,
                                          const StoppingOptions& options = {});

}  // namespace quantree
