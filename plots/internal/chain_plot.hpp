#pragma once

#include <filesystem>
#include <string>

#include "quantree/quantization/grid.hpp"

namespace quantree {

struct ChainPicture {
  std::string title;
  /// The names of the coordinates. By default they are numbered.
  std::vector<std::string> labels{};
  /// Stopping::gains, to show where it is best to stop. May be empty.
  std::vector<Vector> gains{};
};

/// Draws the grids of a chain. On the line they are drawn against time. Otherwise some of the dates
/// get a panel each, with the first two coordinates.
void plot_chain(const Vector& times, const std::vector<Grid>& grids, const ChainPicture& picture,
                const std::filesystem::path& image);

}  // namespace quantree
