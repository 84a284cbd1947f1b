#pragma once

#include "quantree/core/points.hpp"

namespace quantree {

/// The `count` points of D⁺ that are nearest to `centre`, nearest first. D⁺ has the whole vectors
/// with an even sum, and the same shifted by ½ in every coordinate. In dimension 8 it is E8.
Points nearest_of_lattice(const Vector& centre, Size count);

}  // namespace quantree
