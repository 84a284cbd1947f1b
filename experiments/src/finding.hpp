#pragma once

#include "quantree/quantization/grid.hpp"
#include "record.hpp"

namespace quantree {

/// What one combination gave.
struct Finding {
  /// A row of the results.
  Record row;
  std::optional<Grid> grid{};
  std::string warning{};
};

/// As bytes for another rank, and back.
std::string encode(const Finding& finding);
Finding decode(std::string_view message);

}  // namespace quantree
