#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "quantree/quantization/grid.hpp"
#include "quantree/quantization/source.hpp"

namespace quantree {

struct GridPlotOptions {
  /// Empty for the grid's size and dimension.
  std::string title{};
  /// If known, it gives the density on the line and the box that it offers.
  const Source* source = nullptr;
  /// In the plane only: a cell to show with its friends, in place of the weights.
  std::optional<Size> highlight{};
  /// In the plane only: whether to overlay the Delaunay triangulation.
  bool delaunay = false;
};

/// In the plane, the Voronoi cells shaded by weight. On the line, the points under the density. In
/// more dimensions, the points projected on their two principal axes.
void plot_grid(const Grid& grid, const std::filesystem::path& image,
               const GridPlotOptions& options);

}  // namespace quantree
