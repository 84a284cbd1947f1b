#pragma once

#include "quantree/quantization/chain.hpp"
#include "recursion/mixture.hpp"
#include "threads.hpp"

namespace quantree {

/// The grids of a recursive quantization, with a layer for each step of the scheme. The transitions
/// are not stored, as they are quick to work out and would fill the memory.
///
/// Layer 0 has three cells: the start, and then two states of weight 0, whose first coordinate is a
/// little below and above it. They give delta and gamma.
class Layers {
 public:
  /// Those two states lie so many deviations of the first step from the start.
  static constexpr double kBump = 0.1;

  virtual ~Layers() = default;

  /// Adds the layer that one step from `time` leads to.
  virtual void grow(double time, double span, const Threads& threads) = 0;

  [[nodiscard]] virtual Size size(Size layer) const = 0;
  /// The points and weights of a layer. If `measured`, its local errors too.
  [[nodiscard]] virtual Grid grid(Size layer, bool measured) const = 0;
  /// Appends the moves from a cell to those of the next layer.
  virtual void add_moves(Size layer, Size cell, Moves& moves) const = 0;
};

/// How a process is quantized without simulation.
struct Recursion {
  /// Returns layer 0 of grids of at most `size` points. It refuses a start that the process cannot
  /// have.
  std::function<std::unique_ptr<Layers>(const Vector& start, Size size)> begin;
  /// The steps up to a horizon that bring the scheme close to the process. Empty if the scheme is
  /// exact, or is itself what is to be quantized.
  std::function<double(const Vector& start, double horizon)> steps_needed{};
  /// The size of about half as many points, whose grids have the same proportions.
  std::function<Size(Size)> halved = [](Size size) { return size / 2; };
  /// The scheme's error falls like this power of the length of its steps.
  int order = 1;
};

/// Grows the layers up to the last date of a chain, with chain.substeps of them to each date.
std::unique_ptr<Layers> grow_layers(const Chain& chain, Size size, const Threads& threads,
                                    const std::function<void(double)>& progress);

/// For each cell of a layer, the mean of the `values` of the next layer.
Vector expectation_on(const Layers& layers, Size layer, const Vector& values,
                      const Threads& threads);

/// Gives a chain the grids of its dates after time 0, and their scales.
void add_grids(const Layers& layers, bool measured, Chain& chain);

/// Gives a chain the transitions between its dates.
void add_transitions(const Layers& layers, const Threads& threads,
                     const std::function<void(double)>& progress, Chain& chain);

}  // namespace quantree
