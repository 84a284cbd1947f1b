#pragma once

#include "quantree/quantization/source.hpp"

namespace quantree {

/// A ball of `size` points of D⁺, scaled to a round law. It is cut around the point `shift` along
/// the first axis: 0 is a point of the lattice, and 1 a deep hole.
Points lattice_start(const Symmetry& round, Size size, double shift, std::uint64_t seed);

}  // namespace quantree
