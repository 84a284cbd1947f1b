#pragma once

#include "quantree/core/points.hpp"

namespace quantree {

/// A unit vector along which `centred`, whose mean is 0, spreads most. It comes from a few power
/// iterations, so where two directions spread almost equally it may lie between them.
Vector principal_axis(const Points& centred);

}  // namespace quantree
