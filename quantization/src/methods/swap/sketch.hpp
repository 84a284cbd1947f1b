#pragma once

#include "methods/swap/coreset.hpp"

namespace quantree {

/// Whether a run with these options is one that a sketch can serve.
bool suits_sketch(const OptimizeOptions& options);

/// The largest sample that arrange_on_sketch asks for.
Size rows_behind_sketch(Size size);

/// Finds a good arrangement of the points on a sketch of the table. Returns nothing if the table
/// fills so many dimensions that the cells of a sketch would not be small.
std::optional<Points> arrange_on_sketch(const Problem& problem, const Data& table,
                                        const CoresetSampler& sampler);

}  // namespace quantree
