#pragma once

#include "stopping/induction.hpp"

namespace quantree {

/// The limit of figures from grids of two sizes, if their error is proportional to size^(-2/dim).
template <class Figures>
Figures extrapolate(const Figures& fine, Size fine_size, const Figures& coarse, Size coarse_size,
                    Size dim) {
  const double ratio = static_cast<double>(fine_size) / static_cast<double>(coarse_size);
  return fine + (fine - coarse) / (std::pow(ratio, 2 / static_cast<double>(dim)) - 1);
}

/// Sets the price, its error and its derivatives for a chain of a recursion. It builds coarser
/// chains to do so. `fine` is the induction on the chain itself.
void estimate_by_refinement(const Chain& chain, const Induction& fine, const Payoff& payoff,
                            const StoppingOptions& options, Stopping& result);

/// Sets the price and its error for any other chain, from the three figures in `result`.
void estimate_from_figures(const Chain& chain, const Payoff& payoff, double rate, Stopping& result);

}  // namespace quantree
