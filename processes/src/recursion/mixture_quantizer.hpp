#pragma once

#include <optional>

#include "recursion/mixture.hpp"

namespace quantree {

/// What kind of grid a mixture is to get.
struct LineGridOptions {
  Size size = 0;
  /// Whether all mass below 0 lies at 0. That point then has a cell of its own.
  bool stops_at_zero = false;
  /// Without it, the grid has the least distortion. With it, an error at x is measured in units of
  /// x to this power. That suits a process whose steps are of that size, but the cells are then not
  /// those of the nearest point.
  std::optional<double> unit_power{};
};

/// Returns cells that are not empty, with their centroids as points. They are fewer than asked for
/// if the mixture has too few distinct values. `earlier`, which may be null, is the grid of a
/// similar law, to start from.
Intervals quantize_mixture(const Mixture& mixture, const LineGridOptions& options,
                           const Intervals* earlier);

}  // namespace quantree
