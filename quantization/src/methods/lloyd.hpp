#pragma once

#include "engine/optimizer.hpp"

namespace quantree {

/// One Lloyd iteration over `stream`, whose data is `data` if not null. Returns the distortion
/// before the move, or nothing if an empty cell had to be refilled.
std::optional<double> lloyd_iteration(const Problem& problem, const Stream& stream,
                                      const Data* data, Points& points);

/// One iteration on every row of data, or else on the fixed sample. `previous` is the grid before
/// the last one. Returns whether the distortion still fell.
bool descend(const Problem& problem, BestGrid& previous, Standing& now);

}  // namespace quantree
