#pragma once

// Point location for the box tree: nested uniform grids that lead from any position to a leaf near
// it, without a descent through the nodes. They are the grids that partition.cpp sorted the points
// on. A search starts at that leaf. It is exact wherever it starts, so a poor leaf costs only time.

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "rows.hpp"

namespace quantree::box {

/// Cuts one axis into `top` + 1 equal slabs. The two at the ends are unbounded.
struct Slabs {
  double low;
  double scale;
  std::int32_t top;
  std::int32_t axis;
  /// The position of the slab's number among the bits of a cell's number.
  std::int32_t shift;

  /// The part of a cell's number that this axis gives. A NaN falls in a slab at one end.
  template <class T>
  [[nodiscard]] std::int32_t operator()(const T* point) const {
    return of(point[axis]);
  }

  [[nodiscard]] std::int32_t of(double coordinate) const {
    // Adding 2^32 leaves 20 bits of fraction, so shifting them out gives the whole part as an
    // integer, which can be clamped without a branch.
    constexpr std::int64_t kZero = std::bit_cast<std::int64_t>(0x1p32) >> 20;
    const auto place = std::bit_cast<std::int64_t>((coordinate - low) * scale + 0x1p32) >> 20;
    return static_cast<std::int32_t>(std::min<std::int64_t>(std::max(place, kZero) - kZero, top))
           << shift;
  }
};

/// What a cell leads to: a leaf's number, or if negative, the complement (~) of a grid's number.
using LeafOrGrid = std::int32_t;

struct Locator {
  /// A grid owns `axes` entries of `slabs` from `first_slabs`, and its cells from `first_cell`.
  struct UniformGrid {
    Size first_slabs;
    Size axes;
    Size first_cell;
  };
  std::vector<UniformGrid> grids;
  std::vector<Slabs> slabs;
  std::vector<LeafOrGrid> cells;
  LeafOrGrid root = 0;

  /// Goes one level down: returns what the point's cell leads to, in the grid that `entry` names.
  [[nodiscard]] LeafOrGrid enter(LeafOrGrid entry, const double* point) const {
    const UniformGrid& grid = grids[~entry];
    std::int32_t cell = 0;
#pragma GCC unroll 1
    for (Size a = 0; a < grid.axes; ++a) cell |= slabs[grid.first_slabs + a](point);
    return cells[grid.first_cell + cell];
  }

  [[nodiscard]] LeafOrGrid leaf_of(const double* point) const {
    LeafOrGrid entry = root;
    while (entry < 0) entry = enter(entry, point);
    return entry;
  }

  /// Does leaf_of for each point. The points go down together, level by level, so that their cache
  /// misses overlap.
  void leaves_of(Rows points, LeafOrGrid* entries) const;
};

}  // namespace quantree::box
