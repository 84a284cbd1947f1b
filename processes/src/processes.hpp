#pragma once

#include <cmath>

#include "quantree/quantization/chain.hpp"

namespace quantree {

/// The integral of exp(-rate · t) from 0 to `span`.
inline double decayed_span(double rate, double span) {
  return std::abs(rate * span) < 1e-100 ? span : -std::expm1(-rate * span) / rate;
}

/// The variance at `time` of dX = -reversion · X dt + dW, from 0.
inline double reverting_variance(double reversion, double time) {
  return decayed_span(2 * reversion, time);
}

/// The number of paths that one call of a process's step moves. Each such block has its own random
/// stream, so results do not depend on the number of threads.
constexpr Size kPathsPerBlock = 4096;

/// The number of simulated moves between cells that are held in memory at once.
constexpr Size kMovesPerBatch = Size{1} << 18;

/// Moves states from a date of a chain to the next, by its process. Refuses a result of another
/// shape or out of range.
void advance(const Chain& chain, Size date, Points& states, Random& random);

/// The standard deviation of each column, or a positive stand-in where the column is constant.
Eigen::RowVectorXd spreads_of(const Points& states, const Vector& weights);

/// Checks the process and the options, and returns a chain with its dates and its first grid.
Chain begin_chain(const MarkovProcess& process, const ChainOptions& options);

/// The options for optimizing one grid. While that runs, the progress that the chain reports goes
/// from `first` to `last`.
OptimizeOptions grid_options(const ChainOptions& options, double first, double last);

/// Gives such a chain the rest of its grids and its transitions, by simulating paths.
void fill_simulated(const ChainOptions& options, Chain& chain);

}  // namespace quantree
