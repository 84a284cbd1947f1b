#pragma once

#include "checkpoint.hpp"
#include "quantree/quantization/optimize.hpp"

namespace quantree {

/// Gives a run of checkpoint format 1 the names of format 2, all but its fingerprint. Returns false
/// if it is of another problem than `asked`, the options as the user gave them.
bool migrate_format_1(SavedRun& saved, const Source& source, const OptimizeOptions& asked);

}  // namespace quantree
