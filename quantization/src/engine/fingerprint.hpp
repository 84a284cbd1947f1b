#pragma once

#include "quantree/quantization/optimize.hpp"

namespace quantree {

/// A hash of a problem: the source, and those options that a checkpoint does not hold by name.
/// Checkpoints store it, so a change to it needs a migration.
std::uint64_t fingerprint(const Source& source, const OptimizeOptions& options);

}  // namespace quantree
