// The SIMD kernels behind row_kernels.hpp. They use no fused multiply-add, and sum in a fixed
// order, so that every instruction set gives the same bits.

#include "row_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/row_kernels.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

constexpr Size kDoubles = kLanes<double>;

/// Coordinate j goes to partial sum j mod 8, whatever the width of a vector.
template <class T>
HWY_INLINE double distance_in_parts(const T* row, const double* point, Size dim) {
  constexpr Size kParts = 8;
  const Tag<double> tag;
  std::array<Vec<double>, kParts / kDoubles> sums;
  for (auto& sum : sums) sum = hn::Zero(tag);
  Size j = 0;
  for (; j + kParts <= dim; j += kParts) {
    for (Size v = 0; v < kParts / kDoubles; ++v) {
      const auto gap = hn::Sub(load_as_doubles(row + j + v * kDoubles),
                               hn::LoadU(tag, point + j + v * kDoubles));
      sums[v] = hn::Add(sums[v], hn::Mul(gap, gap));
    }
  }
  alignas(64) std::array<double, kParts> parts;
  for (Size v = 0; v < kParts / kDoubles; ++v) hn::Store(sums[v], tag, &parts[v * kDoubles]);
  double rest = 0;
  for (; j < dim; ++j) rest += (row[j] - point[j]) * (row[j] - point[j]);
  return (((parts[0] + parts[4]) + (parts[1] + parts[5])) +
          ((parts[2] + parts[6]) + (parts[3] + parts[7]))) +
         rest;
}

template <class T>
HWY_INLINE void pull_in_vectors(const T* row, double share, double* point, Size dim) {
  const Tag<double> tag;
  Size j = 0;
  for (; j + kDoubles <= dim; j += kDoubles) {
    const auto from = hn::LoadU(tag, point + j);
    hn::StoreU(hn::Add(from, hn::Mul(hn::Set(tag, share), hn::Sub(load_as_doubles(row + j), from))),
               tag, point + j);
  }
  for (; j < dim; ++j) point[j] += share * (row[j] - point[j]);
}

}  // namespace

double distance_of_doubles(const double* row, const double* point, Size dim) {
  return distance_in_parts(row, point, dim);
}

void pull_by_doubles(const double* row, double share, double* point, Size dim) {
  pull_in_vectors(row, share, point, dim);
}

double distance_of_floats(const float* row, const double* point, Size dim) {
  return distance_in_parts(row, point, dim);
}

void pull_by_floats(const float* row, double share, double* point, Size dim) {
  pull_in_vectors(row, share, point, dim);
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(distance_of_doubles);
HWY_EXPORT(pull_by_doubles);

double long_distance(const double* row, const double* point, Size dim) {
  return HWY_DYNAMIC_DISPATCH(distance_of_doubles)(row, point, dim);
}

void long_pull(const double* row, double share, double* point, Size dim) {
  HWY_DYNAMIC_DISPATCH(pull_by_doubles)(row, share, point, dim);
}

HWY_EXPORT(distance_of_floats);
HWY_EXPORT(pull_by_floats);

double long_distance(const float* row, const double* point, Size dim) {
  return HWY_DYNAMIC_DISPATCH(distance_of_floats)(row, point, dim);
}

void long_pull(const float* row, double share, double* point, Size dim) {
  HWY_DYNAMIC_DISPATCH(pull_by_floats)(row, share, point, dim);
}

}  // namespace quantree
#endif
