// The kernel of lane_scan.hpp. It computes f = |q|² + |p|² - 2 q·p in float, and puts the number of
// the point in its lowest bits to make a key. Each lane keeps its two least keys. If the second is
// clearly above the first, the first is the nearest point, and only its distance is measured.
//
// The allowance. Let u = 2^-24, and let D be the true squared distance in the frame. As shares of
// |p|² + |q|², rounding p and q costs 4u, computing |q|² costs (d + 1)·u, and the d + 1 additions
// cost 2u each. So |f - D| ≤ t·(|p|² + |q|²) with t = (4d + 16)·u. Since |p|² ≤ 2|q|² + 2D, that is
// at most t·(3|q|² + 2D). A point as near as the one with the value f therefore has a value of at
// most (1 + 5t)·f + 7t·|q|², if f ≥ 0. A key differs from its value by a share m of it at most,
// which adds a factor below 1 + 3m. A constant covers underflow, in float and in the defining sum
// in double.

#include "brute/lane_scan.hpp"

#include <bit>
#include <numeric>

#include "simd/measure.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "brute/lane_scan.cpp"
#include <hwy/foreach_target.h>

#include "brute/columns-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

using brute::LanePoints;

constexpr Size kGroup = LanePoints::kGroup;
/// The sums of a group of points and so many vectors of queries take half of the registers.
constexpr Size kQueryVectors = kLanes<float> == 16 ? 4 : 2;
using QueryVectors = std::array<Vec<float>, kQueryVectors>;

struct TwoLeast {
  QueryVectors best;
  QueryVectors second;
};

/// The columns of successive vectors of queries lie `stride` apart.
HWY_INLINE TwoLeast least_keys(std::span<const float> points, Size dim, const float* columns,
                               Size stride, const QueryVectors& squared_lengths,
                               std::int32_t number_mask) {
  const Tag<float> tag;
  const Tag<std::int32_t> words;
  const auto kept_bits = hn::BitCast(tag, hn::Set(words, ~number_mask));
  TwoLeast least;
  least.best.fill(hn::Set(tag, kInf<float>));
  least.second = least.best;
  std::int32_t number = 0;
  for (const float* group = points.data(); group < points.data() + points.size(); group += kGroup) {
    std::array<QueryVectors, kGroup> sums;
#pragma GCC unroll 16
    for (Size i = 0; i < kGroup * kQueryVectors; ++i) {
      sums[i / kQueryVectors][i % kQueryVectors] =
          hn::Add(squared_lengths[i % kQueryVectors], hn::Set(tag, group[i / kQueryVectors]));
    }
    const float* column = columns;
    Size left = dim;
    do {
      group += kGroup;
#pragma GCC unroll 4
      for (Size v = 0; v < kQueryVectors; ++v) {
        const auto coordinates = hn::Load(tag, column + v * stride);
#pragma GCC unroll 4
        for (Size i = 0; i < kGroup; ++i)
          sums[i][v] = hn::MulAdd(coordinates, hn::Set(tag, group[i]), sums[i][v]);
      }
      column += kLanes<float>;
    } while (--left > 0);
#pragma GCC unroll 4
    for (Size i = 0; i < kGroup; ++i) {
      const auto low_bits = hn::BitCast(tag, hn::Set(words, number++));
#pragma GCC unroll 4
      for (Size v = 0; v < kQueryVectors; ++v) {
        const auto key = hn::OrAnd(low_bits, sums[i][v], kept_bits);
        least.second[v] = hn::Min(least.second[v], hn::Max(least.best[v], key));
        least.best[v] = hn::Min(least.best[v], key);
      }
    }
  }
  return least;
}

/// Loads a vector of queries, and returns their squared lengths. A query that is too far for float
/// is moved to the origin, and its length is returned as 2^110.
HWY_INLINE Vec<float> load_queries(const brute::CodeFrame& frame, Rows queries, Size first,
                                   float* columns) {
  const Tag<float> tag;
  load_columns(frame, queries, std::min(first, queries.count - 1), columns);
  auto sum = hn::Zero(tag);
  for (Size j = 0; j < queries.dim; ++j) {
    const auto x = hn::Load(tag, columns + j * kLanes<float>);
    sum = hn::MulAdd(x, x, sum);
  }
  const auto fits = hn::Lt(sum, hn::Set(tag, 0x1p100F));
  for (Size j = 0; j < queries.dim && !hn::AllTrue(tag, fits); ++j) {
    float* column = columns + j * kLanes<float>;
    hn::Store(hn::IfThenElseZero(fits, hn::Load(tag, column)), tag, column);
  }
  return hn::IfThenElse(fits, sum, hn::Set(tag, 0x1p110F));
}

}  // namespace

std::vector<std::int32_t> scan_lanes(const brute::CodeFrame& frame, const LanePoints& rounded,
                                     AnyRows points, Rows queries, const NearestOutput& output) {
  constexpr Size kAtOnce = kQueryVectors * kLanes<float>;
  const Tag<float> tag;
  const Tag<std::int32_t> words;
  const Size stride = room_for_columns(points.dim);
  thread_local AlignedVector<float> kept;
  float* columns = at_least(kept, kQueryVectors * stride);
  const auto numbers = std::bit_ceil(static_cast<std::uint32_t>(std::max(points.count, kGroup)));
  const auto mask = static_cast<std::int32_t>(numbers - 1);
  const float tolerance = static_cast<float>(4 * points.dim + 16) * 0x1p-24F;
  const float widening = (1 + 5 * tolerance) * (1 + 3 * static_cast<float>(numbers) * 0x1p-23F);
  const auto underflow = static_cast<float>(0x1p-100 + 0x1p-1000 * frame.scale * frame.scale);

  std::vector<std::int32_t> undecided;
  for (Size first = 0; first < queries.count; first += kAtOnce) {
    QueryVectors squared_lengths;
    for (Size v = 0; v < kQueryVectors; ++v)
      squared_lengths[v] =
          load_queries(frame, queries, first + v * kLanes<float>, columns + v * stride);
    const TwoLeast least =
        least_keys(rounded.values, points.dim, columns, stride, squared_lengths, mask);
    alignas(64) std::array<std::int32_t, kAtOnce> winners;  // NOLINT(*-member-init)
    std::uint64_t close = 0;
    for (Size v = 0; v < kQueryVectors; ++v) {
      const auto slack =
          hn::MulAdd(squared_lengths[v], hn::Set(tag, 8 * tolerance), hn::Set(tag, underflow));
      const auto limit =
          hn::MulAdd(hn::Max(least.best[v], hn::Zero(tag)), hn::Set(tag, widening), slack);
      const auto is_far = hn::Ge(squared_lengths[v], hn::Set(tag, 0x1p100F));
      close |= std::uint64_t{bits_of<float>(hn::Or(is_far, hn::Le(least.second[v], limit)))}
               << (v * kLanes<float>);
      hn::Store(hn::And(hn::BitCast(words, least.best[v]), hn::Set(words, mask)), words,
                &winners[v * kLanes<float>]);
    }
    const Size count = std::min(kAtOnce, queries.count - first);
    std::array<RowPair, kAtOnce> pairs;  // NOLINT(*-member-init)
    for (Size q = 0; q < count; ++q) pairs[q] = {static_cast<std::int32_t>(q), winners[q]};
    std::copy_n(winners.begin(), count, output.indices + first);
    measure_pairs(queries.slice(first, first + count), points, span_of(pairs.data(), count),
                  output.squared_distances + first);
    for (; close != 0 && std::countr_zero(close) < count; close &= close - 1)
      undecided.push_back(static_cast<std::int32_t>(first + std::countr_zero(close)));
  }
  return undecided;
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(scan_lanes);

brute::LanePoints::LanePoints(const CodeFrame& frame, AnyRows points)
    : values(ceil_div(points.count, kGroup) * kGroup * (points.dim + 1)) {
  constexpr double kFarthest = 0x1p50;
  const Size dim = points.dim;
  const auto start_of = [&](Size i) {
    return &values[i / kGroup * kGroup * (dim + 1) + i % kGroup];
  };
  // The points that pad the last group are farther than any real one.
  for (Size i = points.count; i % kGroup != 0; ++i) *start_of(i) = 0x1p120F;
  double longest = 0;
  points.visit([&](auto rows) {
    for (Size i = 0; i < rows.count; ++i) {
      float* column = start_of(i);
      double squared_length = 0;
      for (Size j = 0; j < dim; ++j) {
        const double x =
            std::clamp((rows[i][j] - frame.centre[j]) * frame.scale, -kFarthest, kFarthest);
        squared_length += x * x;
        column[(j + 1) * kGroup] = static_cast<float>(-2 * x);
      }
      column[0] = static_cast<float>(squared_length);
      longest = std::max(longest, squared_length);
    }
  });
  if (longest >= kFarthest * kFarthest) values.clear();
}

std::vector<std::int32_t> brute::scan_in_lanes(const CodeFrame& frame, const LanePoints& rounded,
                                               AnyRows points, Rows queries,
                                               const NearestOutput& output) {
  if (!rounded.values.empty())
    return HWY_DYNAMIC_DISPATCH(scan_lanes)(frame, rounded, points, queries, output);
  std::vector<std::int32_t> all(queries.count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

}  // namespace quantree
#endif
