// Builds a quantization tree: a finite Markov chain that approximates a Markov process X at the
// dates t_0, ..., t_n. Each date has a grid that quantizes the law of X at that date. The
// probability of moving from cell i of one date to cell j of the next is estimated from simulated
// pairs of states, or worked out by a recursion. A conditional expectation then becomes a product
// with a sparse matrix, which is what optimal stopping needs.
//
// This file serves linear Gaussian processes. recursion/ serves diffusions on the line and Heston's
// model, and simulated_chain.cpp any other process.
//
// See V. Bally, G. Pagès and J. Printems, "A quantization tree method for pricing and hedging
// multidimensional American options", Mathematical Finance 15(1), 2005.

#include "quantree/quantization/chain.hpp"

#include <bit>

#include "backend_table.hpp"
#include "budget.hpp"
#include "parameters.hpp"
#include "process_table.hpp"
#include "processes.hpp"
#include "recursion/recursion.hpp"
#include "streams.hpp"
#include "transition_counts.hpp"

namespace quantree {
namespace {

/// The number of pairs of states that estimate the transitions of one step. They are quasi-random
/// for a linear Gaussian process, and taken along random paths for any other.
constexpr ByEffort<Budget> kEvenPairs{{128, 1 << 15}, {512, 1 << 18}, {4096, 1 << 22}};
constexpr ByEffort<Budget> kRandomPairs{{256, 1 << 17}, {1024, 1 << 20}, {8192, 1 << 23}};

void report(const ChainOptions& options, double share) {
  if (options.progress) options.progress(share);
}

/// Estimates the transitions between the cell of Z and that of correlation · Z + √(1 -
/// correlation²) · Z', where `pairs` draws Z and an independent copy Z'.
Transitions linear_transitions(const Index& index, const Threads& threads, const Stream& pairs,
                               double correlation) {
  const Size dim = index.dim();
  const double noise = std::sqrt(std::max(0.0, 1 - correlation * correlation));
  TransitionCounts counts(index.size(), index.size());
  for (Size first = 0; first < pairs.samples; first += kMovesPerBatch) {
    const Size moves = std::min(kMovesPerBatch, pairs.samples - first);
    std::vector<std::int32_t> from(moves);
    std::vector<std::int32_t> to(moves);
    std::vector<double> weights(moves, 1);
    threads.for_ranges(moves, kBlockSize, [&](Size begin, Size end) {
      Block block;
      pairs.fetch((first + begin) / kBlockSize, block);
      const Size count = end - begin;
      const auto drawn = Points::Map(block.points.data, count, 2 * dim);
      std::vector<double> distances(count);
      Points states = drawn.leftCols(dim);
      index.find_nearest(rows_of(states).flat(), 1, span_of(&from[begin], count), distances);
      states = correlation * states + noise * drawn.rightCols(dim);
      index.find_nearest(rows_of(states).flat(), 1, span_of(&to[begin], count), distances);
      if (block.weights != nullptr) std::copy_n(block.weights, count, &weights[begin]);
    });
    counts.add(from, to, weights, threads);
  }
  return counts.probabilities([&](Size cell) {
    return index.nearest(correlation * index.points().row(cell), 1, 1).indices(0, 0);
  });
}

/// Builds the chain of a linear Gaussian process. Every date has the same law but for its scale, so
/// one grid is optimized and then rescaled for each date.
void fill_linear(const ChainOptions& options, Chain& chain) {
  const auto& [reversion, covariance] = *chain.process.linear;
  const Size dim = chain.process.start.size();
  const Grid shape =
      optimize(Gaussian(Vector::Zero(dim), covariance), grid_options(options, 0, 0.5)).grid;
  Points both = Points::Zero(2 * dim, 2 * dim);
  both.topLeftCorner(dim, dim) = both.bottomRightCorner(dim, dim) = covariance;
  const Gaussian pair(Vector::Zero(2 * dim), both);
  const Threads threads(options.threads);
  const auto index = make_index_for(shape.points(), on_threads(options.index, options.threads),
                                    2 * chain.samples * options.steps);

  Transitions& first_step = chain.transitions.emplace_back();
  for (std::int32_t cell = 0; cell < shape.size(); ++cell) {
    if (shape.weights()[cell] == 0) continue;
    first_step.to.push_back(cell);
    first_step.probabilities.push_back(shape.weights()[cell]);
  }
  first_step.offsets = {0, std::ssize(first_step.to)};
  double before = 0;
  for (Size k = 1; k <= options.steps; ++k) {
    const double scale = std::sqrt(reverting_variance(reversion, chain.times[k]));
    chain.grids.emplace_back(scale * shape.points(), shape.weights(),
                             scale * scale * shape.local_l2(), scale * shape.local_l1());
    if (k > 1) {
      const Stream pairs =
          quasi_random_draws(pair, chain.samples, seed_for(options.seed, Purpose::transitions, k));
      chain.transitions.push_back(linear_transitions(
          *index, threads, pairs, std::exp(-reversion * chain.times[1]) * before / scale));
    }
    before = scale;
    report(options, 0.5 + 0.5 * static_cast<double>(k) / static_cast<double>(options.steps));
  }
}

void fill_recursively(const ChainOptions& options, Chain& chain) {
  // A step leads to a large share of the next cells.
  check_memory(
      6 * static_cast<double>(options.steps + 2) * std::pow(static_cast<double>(options.size), 2),
      "the transitions of the chain");
  const Threads threads(options.threads);
  const auto layers =
      grow_layers(chain, options.size, threads, [&](double share) { report(options, share / 2); });
  add_grids(*layers, true, chain);
  add_transitions(
      *layers, threads, [&](double share) { report(options, 0.5 + share / 2); }, chain);
}

Size substeps_of(const MarkovProcess& process, const ChainOptions& options) {
  if (options.substeps < 0 || options.substeps > kMaxDates)
    refuse("a chain takes from 1 to {} substeps, not {}", kMaxDates, options.substeps);
  if (options.substeps > 0) return options.substeps;
  if (!process.recursion || !process.recursion->steps_needed) return 1;
  const double needed = process.recursion->steps_needed(process.start, options.horizon) /
                        static_cast<double>(options.steps);
  // An even number can be halved, to check the scheme.
  return needed <= 1 ? 1 : 2 * static_cast<Size>(std::ceil(needed / 2));
}

}  // namespace

OptimizeOptions grid_options(const ChainOptions& options, double first, double last) {
  return {.size = options.size,
          .effort = options.effort,
          .seed = options.seed,
          .threads = options.threads,
          .index = options.index,
          .callback = [&options, first, last](const Progress& progress) {
            report(options, std::lerp(first, last, progress.fraction));
            return true;
          }};
}

Chain begin_chain(const MarkovProcess& process, const ChainOptions& options) {
  const Size dim = process.start.size();
  if (!process.step) refuse("a process needs a step function");
  check_dim(dim, process.linear ? kMaxLinearDim : kMaxLawDim);
  check_coordinates({process.start.data(), 1, dim}, "the start");
  if (process.linear && !process.start.isZero(0))
    refuse("{} starts at 0: add the start to its states", process.name);
  check_size(options.size, dim, "a grid");
  if (options.steps < 1 || options.steps > kMaxDates)
    refuse("a chain takes from 1 to {} steps, not {}", kMaxDates, options.steps);
  check_positive("a chain", "horizon", options.horizon);
  if (options.samples != 0 && options.samples < options.size)
    refuse("{} samples are too few for {} points", options.samples, options.size);
  constexpr double kTypicalRow = 16;
  check_memory(static_cast<double>(options.steps) * static_cast<double>(options.size) *
                   (8 * static_cast<double>(dim + 4) + 12 * kTypicalRow),
               "the chain");

  return {
      .process = process,
      .times = Vector::LinSpaced(options.steps + 1, 0, options.horizon),
      .grids = {Grid(process.start.transpose(), Vector::Ones(1), Vector::Zero(1), Vector::Zero(1))},
      .transitions = {},
      .size = options.size,
      .substeps = substeps_of(process, options),
      .scales = Points::Ones(options.steps + 1, dim)};
}

Chain quantize_chain(const MarkovProcess& process, const ChainOptions& options) {
  Chain chain = begin_chain(process, options);
  if (process.recursion) {
    fill_recursively(options, chain);
    return chain;
  }
  const auto wanted = static_cast<std::size_t>(
      (process.linear ? kEvenPairs : kRandomPairs)[options.effort].for_size(options.size));
  chain.samples = options.samples > 0 ? options.samples : static_cast<Size>(std::bit_ceil(wanted));
  (process.linear ? fill_linear : fill_simulated)(options, chain);
  return chain;
}

}  // namespace quantree
