#pragma once

#include "quantree/quantization/optimize.hpp"

namespace quantree {

/// The kinds of CellSpace.
enum class SpaceKind { coordinates, floats, pairs, sparse };

/// How a run of breathing is to go. Work is counted in units of about a nanosecond on one core.
struct BreathingPlan {
  SpaceKind space = SpaceKind::coordinates;
  /// The cells that are wanted, and how many a start makes before it merges them.
  Size size = 0;
  Size capacity = 0;
  /// The work of measuring one row is row_work + cell_work · cells.
  double row_work = 0;
  double cell_work = 0;
  /// The work of the whole run, if it makes one start and no cycle.
  double least_work = 0;
  /// No new round begins once the passes have taken about this much work.
  double budget = 0;
  /// Where the optima differ, the budget may grow by the work of so many starts.
  double max_extra_starts = 0;
};

/// `rows_behind` is as for centres_by_breathing.
BreathingPlan plan_breathing(const Data& table, const OptimizeOptions& options,
                             Size rows_behind = 0);

/// Whether breathing serves this table better than swap does, at the automatic effort.
bool breathing_is_quicker(const Data& table, const OptimizeOptions& options);

}  // namespace quantree
