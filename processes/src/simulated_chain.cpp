// Builds the chain of any process, by simulating many paths one date at a time (V. Bally, G. Pagès
// and J. Printems, as in chain.cpp). The grid of each date is fitted to some of the paths. All of
// them count towards its points, its weights and the transitions.
//
// Each coordinate is measured in its own spread at that date. Otherwise a grid for a price and a
// variance would see only the price, and would change with the units of either.

#include "backend_table.hpp"
#include "budget.hpp"
#include "checks.hpp"
#include "labels.hpp"
#include "processes.hpp"
#include "streams.hpp"
#include "transition_counts.hpp"

namespace quantree {
namespace {

/// The number of paths that a date's grid is fitted to.
constexpr ByEffort<Budget> kTrainingPaths{{64, 1 << 12}, {256, 1 << 15}, {2048, 1 << 18}};

/// Gives each row a cell, and returns the number of cells.
Size partition_states(const Points& standardised, const ChainOptions& options,
                      OptimizeOptions fitting, std::span<std::int32_t> cells) {
  const Size dim = standardised.cols();
  const Size fitted =
      std::min(standardised.rows(), kTrainingPaths[options.effort].for_size(options.size));
  // A change of units changes the last bits, which would lead k-means to another local optimum.
  // Rounding to floats hides them.
  const Matrix<float> sample = standardised.topRows(fitted).cast<float>();
  if (options.effort == Effort::standard) fitting.effort = Effort::quick;
  const Points points =
      optimize(Data::view(span_of(sample.data(), sample.size()), dim), fitting).grid.points();
  return measure_and_label(Data::view(rows_of(standardised).flat(), dim), points,
                           on_threads(options.index, options.threads), cells)
      .size();
}

/// Returns the centroids of the cells, with their statistics in the units of the states.
Grid grid_of_cells(const Points& states, std::span<const std::int32_t> cells, Size size) {
  // Sums are taken about a member of each cell, so a cell of equal states gets just that state.
  Points points = states.row(0).replicate(size, 1);
  Points offsets = Points::Zero(size, states.cols());
  Eigen::ArrayXd counts = Eigen::ArrayXd::Zero(size);
  for (Size i = 0; i < states.rows(); ++i) {
    if (counts[cells[i]]++ == 0) points.row(cells[i]) = states.row(i);
    offsets.row(cells[i]) += states.row(i) - points.row(cells[i]);
  }
  points.array() += offsets.array().colwise() / counts.max(1);
  Eigen::ArrayXd squares = Eigen::ArrayXd::Zero(size);
  Eigen::ArrayXd distances = squares;
  for (Size i = 0; i < states.rows(); ++i) {
    const double square = (states.row(i) - points.row(cells[i])).squaredNorm();
    squares[cells[i]] += square;
    distances[cells[i]] += std::sqrt(square);
  }
  return Grid(std::move(points), counts / counts.sum(), squares / counts.max(1),
              distances / counts.max(1));
}

}  // namespace

void fill_simulated(const ChainOptions& options, Chain& chain) {
  const Size dim = chain.process.start.size();
  const Size paths = chain.samples;
  check_memory(16 * static_cast<double>(paths) * static_cast<double>(dim + 1),
               "the paths of the chain");
  Points states = chain.process.start.transpose().replicate(paths, 1);
  Points standardised(paths, dim);
  const Vector weights = Vector::Constant(paths, 1 / static_cast<double>(paths));
  std::vector<std::int32_t> from(paths);
  std::vector<std::int32_t> to(paths);
  const Threads threads(options.threads);
  const auto share = [&](Size k) {
    return static_cast<double>(k) / static_cast<double>(options.steps);
  };
  for (Size k = 0; k < options.steps; ++k) {
    threads.for_ranges(paths, kPathsPerBlock, [&](Size begin, Size end) {
      Random random(seed_for(options.seed, Purpose::transitions, k), begin / kPathsPerBlock);
      Points block = states.middleRows(begin, end - begin);
      advance(chain, k, block, random);
      states.middleRows(begin, end - begin) = block;
    });
    chain.scales.row(k + 1) = spreads_of(states, weights);
    standardised =
        (states.rowwise() - states.row(0)) * chain.scales.row(k + 1).cwiseInverse().asDiagonal();
    const Size size =
        partition_states(standardised, options, grid_options(options, share(k), share(k + 1)), to);
    chain.grids.push_back(grid_of_cells(states, to, size));
    TransitionCounts counts(chain.grids[k].size(), size);
    for (Size first = 0; first < paths; first += kMovesPerBatch) {
      const Size moves = std::min(kMovesPerBatch, paths - first);
      counts.add(span_of(&from[first], moves), span_of(&to[first], moves), {}, threads);
    }
    // Only a cell that no path reaches has no move, so it does not matter where that leads.
    chain.transitions.push_back(counts.probabilities([](Size /*cell*/) { return 0; }));
    std::swap(from, to);
    if (options.progress) options.progress(share(k + 1));
  }
}

}  // namespace quantree
