#pragma once

#include "cyclic_group.hpp"
#include "quantree/core/random.hpp"

namespace quantree {

/// The pattern of a symmetric set of vectors: whole orbits of a group, one after another.
struct Orbits {
  CyclicGroup group;
  std::vector<Size> lengths;

  /// As many orbits of full length as fit in `size`, and then the origin if there is room.
  static Orbits filling(CyclicGroup group, Size size);

  [[nodiscard]] Size size() const;

  /// Replaces size() vectors by the nearest that have the pattern.
  void impose(Points& vectors) const;
};

/// A group of an order from `least` to `most` that fixes little, with different speeds where it
/// can.
CyclicGroup draw_group(Size dim, Size least, Size most, Random& random);

/// Where a vector should lie: how far from the origin, and from its nearest neighbour.
struct Berth {
  double radius;
  double spacing;
};

/// Draws a symmetric set of at most as many vectors as there are `berths`, whose radii rise, and
/// sets the lengths of `orbits`. A vector that would lie near its own images is merged with them,
/// into a short orbit. A berth that the group cannot fill is given up for one farther out.
Points scatter_orbits(std::span<const Berth> berths, Random& random, Orbits& orbits);

}  // namespace quantree
