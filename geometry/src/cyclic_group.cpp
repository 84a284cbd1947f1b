// The action of a cyclic group whose generator rotates plane i by 2π · speeds[i] / order; see
// cyclic_group.hpp. The sines and cosines of every power are tabulated once, so any power costs one
// rotation in each plane, and rounding errors do not build up along an orbit.

#include "cyclic_group.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <numbers>
#include <numeric>

namespace quantree {
namespace {

/// Gives the planes, in turn, the speeds up to order / 2 that are coprime to `order`. With such a
/// speed, no power but the identity fixes a nonzero vector of the plane.
std::vector<Size> primitive_speeds(Size dim, Size order) {
  std::vector<Size> primitive;
  for (Size k = 0; 2 * k <= order; ++k) {
    if (std::gcd(k, order) == 1) primitive.push_back(k);
  }
  std::vector<Size> speeds((dim + 1) / 2, order / 2);
  for (Size plane = 0; plane < dim / 2; ++plane)
    speeds[plane] = primitive[plane % std::ssize(primitive)];
  return speeds;
}

}  // namespace

CyclicGroup::CyclicGroup(Size dim, Size order)
    : CyclicGroup(dim, order, primitive_speeds(dim, order)) {}

CyclicGroup::CyclicGroup(Size dim, Size order, std::vector<Size> speeds)
    : dim_(dim), order_(order), speeds_(std::move(speeds)) {
  for (Size times = 0; times < order; ++times) {
    for (const Size speed : speeds_) {
      const Size share = times * speed % order;
      const double angle =
          2 * std::numbers::pi * static_cast<double>(share) / static_cast<double>(order);
      cosines_.push_back(std::cos(angle));
      // A half turn must be an exact change of sign, but the sine of a rounded π is not 0.
      sines_.push_back(2 * share == order ? 0 : std::sin(angle));
    }
  }
}

bool CyclicGroup::is_sound(Size dim, Size order, std::span<const Size> speeds) {
  return order >= 1 && std::ssize(speeds) == (dim + 1) / 2 &&
         std::ranges::all_of(speeds, [&](Size speed) { return speed >= 0 && speed < order; }) &&
         (dim % 2 == 0 || 2 * speeds.back() % order == 0);
}

Size CyclicGroup::max_fixed_dim() const {
  Size most = 0;
  for (Size times = 1; times < order_; ++times) {
    Size fixed = 0;
    for (Size j = 0; j < dim_; ++j) fixed += times * speeds_[j / 2] % order_ == 0 ? 1 : 0;
    most = std::max(most, fixed);
  }
  return most;
}

void CyclicGroup::confine(double* vector, Size length) const {
  for (Size j = 0; j < dim_ && length < order_; ++j) {
    if (length * speeds_[j / 2] % order_ != 0) vector[j] = 0;
  }
}

void CyclicGroup::average(double* rows, Size length) const {
  if (order_ == 1) return;
  with_fixed_dim<6>(dim_, [&]<Size D>(FixedDim<D>) {
    const Size dim = dim_or<D>(dim_);
    boost::container::small_vector<double, 16> turned(dim);
    // Row k should be the k-th image of row 0. So rotate each row back by k steps, take the mean,
    // and make the orbit again from that.
    for (Size k = 1; k < length; ++k) {
      turn<D>(rows + k * dim, order_ - k, turned.data());
      for (Size j = 0; j < dim; ++j) rows[j] += turned[j];
    }
    for (Size j = 0; j < dim; ++j) rows[j] /= static_cast<double>(length);
    confine(rows, length);
    for (Size k = 1; k < length; ++k) turn<D>(rows, k, rows + k * dim);
  });
}

}  // namespace quantree
