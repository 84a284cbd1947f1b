#pragma once

#include "assign/row_cells.hpp"

namespace quantree {

/// Finds the centres of a dense or sparse table by the method breathing, under the options' metric
/// and limits. They are fewer than asked for if the table has too few distinct rows. For cosine
/// k-means, the rows must have length 1. If the table stands for a longer one, `rows_behind`
/// is the length of that, which then sets the budget.
Points centres_by_breathing(const Data& table, const OptimizeOptions& options,
                            const Threads& threads, Size rows_behind = 0);

}  // namespace quantree
