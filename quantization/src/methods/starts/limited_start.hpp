#pragma once

#include "assign/row_cells.hpp"

namespace quantree {

/// Points that are near their best under the options' limits on the sizes of cells. `unlimited` are
/// good points without the limits, and may be too few. A long table is seen only through samples.
Points limited_start(const Data& table, const Points& unlimited, const OptimizeOptions& options,
                     const Threads& threads);

/// The same, followed by Lloyd's iterations on all the rows.
Points fit_within_limits(const Data& table, const Points& unlimited, const OptimizeOptions& options,
                         const Threads& threads);

}  // namespace quantree
