#pragma once

#include <cstddef>

namespace quantree {

/// Counts and positions. Signed, and the same type as Eigen::Index.
using Size = std::ptrdiff_t;

}  // namespace quantree
