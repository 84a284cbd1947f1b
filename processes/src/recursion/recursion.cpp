// Recursive marginal quantization, which builds a chain with no simulation.
//
// Given the grid of one step and its weights, a scheme with normal steps makes the next law a
// mixture, with a component for each point. That mixture is quantized in turn, and the transitions
// are its components' masses in the new cells. See G. Pagès and A. Sagna, "Recursive marginal
// quantization of the Euler scheme of a diffusion process", Applied Mathematical Finance 22(5),
// 2015.
//
// diffusions.cpp and heston.cpp make the layers. This file turns them into a chain, whose dates may
// lie several layers apart.

#include "recursion/recursion.hpp"

#include "checks.hpp"
#include "processes.hpp"

namespace quantree {
namespace {

constexpr Size kCellsPerTask = 128;

/// The transitions from the first `cells` cells of a layer to the next layer.
Transitions transitions_from(const Layers& layers, Size layer, Size cells, Size expected_moves) {
  Moves moves;
  moves.to.reserve(expected_moves);
  moves.probabilities.reserve(expected_moves);
  std::vector<Size> offsets{0};
  for (Size cell = 0; cell < cells; ++cell) {
    layers.add_moves(layer, cell, moves);
    offsets.push_back(std::ssize(moves.to));
  }
  return {std::move(offsets), std::move(moves.to), std::move(moves.probabilities)};
}

/// The same across several layers. The chances of being in each cell are carried forward for blocks
/// of origins, each as a dense matrix with a column for each origin.
Transitions composed_transitions(const Layers& layers, Size first, Size steps, Size cells,
                                 const Threads& threads) {
  constexpr Size kOrigins = 32;
  constexpr double kNegligible = 1e-16;
  std::vector<Points> blocks;
  for (Size origin = 0; origin < cells; origin += kOrigins) {
    const Size count = std::min(kOrigins, cells - origin);
    blocks.emplace_back(Points::Zero(cells, count)).middleRows(origin, count).setIdentity();
  }
  for (Size layer = first; layer < first + steps; ++layer) {
    const Transitions step = transitions_from(layers, layer, blocks[0].rows(), 0);
    threads.for_each(std::ssize(blocks), [&](Size b) {
      Points next = Points::Zero(layers.size(layer + 1), blocks[b].cols());
      for (Size cell = 0; cell < blocks[b].rows(); ++cell) {
        if (blocks[b].row(cell).maxCoeff() < kNegligible) continue;
        for (Size k = step.offsets[cell]; k < step.offsets[cell + 1]; ++k)
          next.row(step.to[k]) += step.probabilities[k] * blocks[b].row(cell);
      }
      blocks[b] = std::move(next);
    });
  }
  Transitions whole{{0}, {}, {}};
  for (const Points& block : blocks) {
    for (const auto& chances : block.colwise()) {
      for (std::int32_t cell = 0; cell < chances.size(); ++cell) {
        if (chances[cell] < kNegligible) continue;
        whole.to.push_back(cell);
        whole.probabilities.push_back(chances[cell]);
      }
      whole.offsets.push_back(std::ssize(whole.to));
    }
  }
  return whole;
}

}  // namespace

std::unique_ptr<Layers> grow_layers(const Chain& chain, Size size, const Threads& threads,
                                    const std::function<void(double)>& progress) {
  const Size steps = (chain.times.size() - 1) * chain.substeps;
  check_memory(64 * static_cast<double>(steps) * static_cast<double>(size), "the chain");
  std::unique_ptr<Layers> layers = chain.process.recursion->begin(chain.process.start, size);
  for (Size step = 0; step < steps; ++step) {
    const Size date = step / chain.substeps;
    const double span =
        (chain.times[date + 1] - chain.times[date]) / static_cast<double>(chain.substeps);
    layers->grow(chain.times[date] + span * static_cast<double>(step % chain.substeps), span,
                 threads);
    if (progress) progress(static_cast<double>(step + 1) / static_cast<double>(steps));
  }
  return layers;
}

Vector expectation_on(const Layers& layers, Size layer, const Vector& values,
                      const Threads& threads) {
  Vector means = Vector::Zero(layers.size(layer));
  threads.for_ranges(means.size(), kCellsPerTask, [&](Size begin, Size end) {
    Moves moves;
    for (Size cell = begin; cell < end; ++cell) {
      moves.to.clear();
      moves.probabilities.clear();
      layers.add_moves(layer, cell, moves);
      double sum = 0;
      for (std::size_t k = 0; k < moves.to.size(); ++k)
        sum += moves.probabilities[k] * values[moves.to[k]];
      means[cell] = sum;
    }
  });
  return means;
}

void add_grids(const Layers& layers, bool measured, Chain& chain) {
  for (Size date = 1; date < chain.times.size(); ++date) {
    const Grid& grid = chain.grids.emplace_back(layers.grid(date * chain.substeps, measured));
    if (grid.dim() > 1) chain.scales.row(date) = spreads_of(grid.points(), grid.weights());
  }
}

void add_transitions(const Layers& layers, const Threads& threads,
                     const std::function<void(double)>& progress, Chain& chain) {
  const Size steps = chain.times.size() - 1;
  Size moves = 0;
  for (Size date = 0; date < steps; ++date) {
    const Size cells = chain.grids[date].size();
    const Transitions& added = chain.transitions.emplace_back(
        chain.substeps == 1
            ? transitions_from(layers, date, cells, moves)
            : composed_transitions(layers, date * chain.substeps, chain.substeps, cells, threads));
    moves = std::ssize(added.to);
    if (progress) progress(static_cast<double>(date + 1) / static_cast<double>(steps));
  }
}

}  // namespace quantree
