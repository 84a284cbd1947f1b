#pragma once

#include "quantree/quantization/source.hpp"

namespace quantree {

/// A cyclic group of rotations about a source's centre that leave it unchanged. A symmetric grid
/// lists whole orbits, one after another, and may end with a point at the centre.
class Symmetry {
 public:
  /// The largest order that the source allows: 1, 2 for x → -x alone, or kAny.
  static Size most_for(const Source& source);
  static constexpr Size kAny = 1000;

  /// `order` is even, and at most most_for(source).
  Symmetry(const Source& source, Size order);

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
