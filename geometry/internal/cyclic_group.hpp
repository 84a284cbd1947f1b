#pragma once

#include <vector>

#include "quantree/core/points.hpp"

namespace quantree {

/// A cyclic group of rotations about a centre. A symmetric grid
/// lists whole orbits, one after another, and may end with a point at the centre.
class CyclicGroup {
 public:
  /// `order` is even. In an odd dimension, the generator also mirrors the last axis.
  CyclicGroup(Vector centre, Size order);

  /// As many orbits of some of the points as fit in their number, and then the centre if there is
  /// room.
  [[nodiscard]] Points orbits_of(const Points& points) const;

  /// The symmetric grid nearest to one that was symmetric, and has since moved and grown freely.
  [[nodiscard]] Points restored(const Points& points) const;

  /// Sets each vector of each orbit to the mean of the orbit's vectors, turned to its place.
  void average(Points& vectors) const;

 private:
  /// Turns `vector` by the generator, `times` times.
  void turn(const double* vector, Size times, double* turned) const;

  Size order_;
  Vector centre_;
  std::vector<double> cosines_;  ///< For each power of the generator and each plane.
  std::vector<double> sines_;
};

}  // namespace quantree
