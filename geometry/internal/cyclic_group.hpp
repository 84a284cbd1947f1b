#pragma once

// Cyclic groups of rotations and reflections, with which the annealer keeps a grid symmetric.
//
// A group of order n is the powers of one orthogonal map g, its generator, with gⁿ the identity. In
// a suitable basis any such map rotates each plane of two coordinates by a multiple of 2π/n, so a
// few integers describe the group. Here plane i, of the coordinates 2i and 2i + 1, is rotated by 2π
// · speeds[i] / n. The orbit of a vector v is v, gv, g²v and so on. Its length is the least power
// of g that leaves v in place, and divides n.

#include <vector>

#include "fixed_dim.hpp"
#include "quantree/core/points.hpp"

namespace quantree {

/// A cyclic group of isometries about the origin. In an odd dimension the last coordinate has no
/// partner: its speed is 0 to keep it, or order / 2 to change its sign.
class CyclicGroup {
 public:
  CyclicGroup(Size dim, Size order, std::vector<Size> speeds);
  /// The group whose speeds are coprime to `order`, so that no power but the identity fixes a
  /// nonzero vector of any plane. A last, single coordinate changes sign. `order` is even, or 1.
  CyclicGroup(Size dim, Size order);

  /// Whether these arguments describe a group. The constructor does not check them.
  static bool is_sound(Size dim, Size order, std::span<const Size> speeds);

  [[nodiscard]] Size dim() const { return dim_; }
  [[nodiscard]] Size order() const { return order_; }
  [[nodiscard]] const std::vector<Size>& speeds() const { return speeds_; }

  /// The greatest dimension of a subspace that is fixed by a power of the generator other than the
  /// identity.
  [[nodiscard]] Size max_fixed_dim() const;

  /// Writes to `turned` the image of `vector` under the generator to the power `times`, which is
  /// from 0 to order - 1. The two arrays must not overlap. D is the dimension, if it is known at
  /// compile time.
  template <Size D = 0>
  void turn(const double* __restrict vector, Size times, double* __restrict turned) const {
    const Size dim = dim_or<D>(dim_);
    const double* cosines = &cosines_[times * ((dim + 1) / 2)];
    const double* sines = &sines_[times * ((dim + 1) / 2)];
    for (Size i = 0; i < dim / 2; ++i) {
      turned[2 * i] = cosines[i] * vector[2 * i] - sines[i] * vector[2 * i + 1];
      turned[2 * i + 1] = sines[i] * vector[2 * i] + cosines[i] * vector[2 * i + 1];
    }
    if (dim % 2 == 1) turned[dim - 1] = cosines[dim / 2] * vector[dim - 1];
  }

  /// Projects a vector on the subspace that the generator to the power `length` fixes. The length
  /// of its orbit then divides `length`.
  void confine(double* vector, Size length) const;

  /// Replaces `length` consecutive rows by the orbit that is nearest to them in least squares.
  void average(double* rows, Size length) const;

 private:
  Size dim_;
  Size order_;
  std::vector<Size> speeds_;
  std::vector<double> cosines_;  ///< For each power of the generator and each speed.
  std::vector<double> sines_;
};

}  // namespace quantree
