#pragma once

#include "assign/row_cells.hpp"

namespace quantree {

/// The fewest and the most rows that a cell may have.
struct SizeLimits {
  Size min;
  Size max;

  /// The limits for a sample of `part` rows out of `all`, rounded outwards.
  [[nodiscard]] SizeLimits scaled(Size part, Size all) const {
    return {min * part / all, ceil_div(max * part, all)};
  }
};

/// The limits that the options set for `size` cells. Refuses those that `rows` rows cannot meet.
SizeLimits size_limits(const OptimizeOptions& options, Size size, Size rows);

/// Assigns the rows with the least weighted sum of squared distances that the limits allow. The
/// limits count rows, whatever their weights. `prices` is empty, or is what an earlier call left
/// there, which saves work if the points have moved little since.
RowCells assign_within_limits(const Data& table, const Points& points, SizeLimits limits,
                              Points& prices, const Threads& threads);

}  // namespace quantree
