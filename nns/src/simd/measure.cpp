// The kernel of measure_pairs. The definition of a distance fixes the order of its additions, so
// one sum cannot be spread over the lanes of a vector. Each lane therefore sums a pair of its own.
// The squares are computed along the rows, and are then transposed.

#include "simd/measure.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/measure.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

/// Measures up to a vector of pairs. The dimension must be at least the number of lanes.
template <class T>
HWY_INLINE void measure_in_lanes(Rows queries, RowsOf<T> points, std::span<const RowPair> pairs,
                                 double* distances) {
  constexpr Size kPairs = kLanes<double>;
  const Tag<double> tag;
  std::array<const double*, kPairs> from;  // NOLINT(*-member-init)
  std::array<const T*, kPairs> to;         // NOLINT(*-member-init)
  for (Size i = 0; i < kPairs; ++i) {
    const RowPair pair = pairs[std::min(i, std::ssize(pairs) - 1)];
    from[i] = queries[pair.query];
    to[i] = points[pair.point];
  }
  Vec<double> sums = hn::Zero(tag);
  const auto add_squares = [&](Size first, Size skipped) HWY_ATTR {
    std::array<Vec<double>, kPairs> squares;
#pragma GCC unroll 8
    for (Size i = 0; i < kPairs; ++i) {
      const auto gap = hn::Sub(hn::LoadU(tag, from[i] + first), load_as_doubles(to[i] + first));
      squares[i] = hn::Mul(gap, gap);
    }
    transpose<double>(squares);
#pragma GCC unroll 8
    for (Size j = 0; j < kPairs; ++j) {
      if (j >= skipped) sums = hn::Add(sums, squares[j]);
    }
  };
  Size done = 0;
  for (; done + kPairs <= points.dim; done += kPairs) add_squares(done, 0);
  // The last vector ends with the row, and so overlaps the one before.
  if (done < points.dim) add_squares(points.dim - kPairs, done + kPairs - points.dim);
  alignas(64) std::array<double, kPairs> lanes;  // NOLINT(*-member-init)
  hn::Store(sums, tag, lanes.data());
  // The spare lanes repeat the last pair.
  for (Size i = 0; i < kPairs; ++i) distances[std::min(i, std::ssize(pairs) - 1)] = lanes[i];
}

template <class T>
void measure_all(Rows queries, RowsOf<T> points, std::span<const RowPair> pairs,
                 double* distances) {
  const Size count = std::ssize(pairs);
  if (points.dim < kLanes<double>) {
    return with_fixed_dim<kLanes<double> - 1>(points.dim, [&]<Size D>(FixedDim<D>) {
      const Size dim = dim_or<D>(points.dim);
      for (Size i = 0; i < count; ++i) {
        distances[i] = squared_distance(queries.data + pairs[i].query * dim,
                                        points.data + pairs[i].point * dim, dim);
      }
    });
  }
  for (Size i = 0; i < count; i += kLanes<double>) {
    measure_in_lanes(queries, points, pairs.subspan(i, std::min(kLanes<double>, count - i)),
                     distances + i);
  }
}

}  // namespace

void measure_in_double(Rows queries, AnyRows points, std::span<const RowPair> pairs,
                       double* distances) {
  points.visit([&](auto rows) { measure_all(queries, rows, pairs, distances); });
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(measure_in_double);

void measure_pairs(Rows queries, AnyRows points, std::span<const RowPair> pairs,
                   double* distances) {
  HWY_DYNAMIC_DISPATCH(measure_in_double)(queries, points, pairs, distances);
}

}  // namespace quantree
#endif
