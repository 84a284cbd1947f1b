#pragma once

#include <cstdint>

#include "quantree/quantization/source.hpp"

namespace quantree {

/// The `count` points of D⁺ that are nearest to `centre`, nearest first. D⁺ has the whole vectors
/// with an even sum, and the same shifted by ½ in every coordinate. In dimension 8 it is E8.
Points nearest_of_lattice(const Vector& centre, Size count);

/// A ball of `size` points of D⁺, scaled to a round Gaussian. It is cut around the point `shift`
/// along the first axis: 0 is a point of the lattice, and 1 a deep hole.
Points lattice_start(const Gaussian& law, Size size, double shift, std::uint64_t seed);

}  // namespace quantree
