#pragma once

#include "quantree/quantization/optimize.hpp"

namespace quantree {

/// How a run of breathing is to go. Work is counted in units of about a nanosecond on one core.
struct BreathingPlan {
  /// Whether to work from the distances between all pairs of rows.
  bool by_pairs = false;
  /// A start makes this many cells before it merges them.
  Size capacity = 0;
  /// The work of measuring one row is row_work + cell_work · cells.
  double row_work = 0;
  double cell_work = 0;
  /// No new start or cycle begins once the passes have taken this much work.
  double budget = 0;
  Size max_starts = 0;
  /// The work of the whole run, if it makes one start and no cycle.
  double least_work = 0;
};

BreathingPlan plan_breathing(const Data& table, const OptimizeOptions& options);

/// Whether breathing serves this table better than swap does, at the automatic effort.
bool breathing_is_quicker(const Data& table, const OptimizeOptions& options);

}  // namespace quantree
