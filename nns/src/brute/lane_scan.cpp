// The kernel of lane_scan.hpp. It computes f = |q|² + |p|² - 2 q·p in float, and puts the number of
// the point in its lowest bits to make a key. Each lane keeps a few more than its k least keys, in
// order, by a chain of minima and maxima. If the last is clearly above the k-th, the k nearest
// points are among the others, and only their distances are measured.
//
// The allowance. Let u = 2^-24, and let D be the true squared distance in the frame. As shares of
// |p|² + |q|², rounding p and q costs 4u, computing |q|² costs (d + 1)·u, and the d + 1 additions
// cost 2u each. So |f - D| ≤ t·(|p|² + |q|²) with t = (4d + 16)·u. Since |p|² ≤ 2|q|² + 2D, that is
// at most t·(3|q|² + 2D). A point as near as the one with the value f therefore has a value of at
// most (1 + 5t)·f + 7t·|q|². A key differs from its value by a share m of it at most,
// which adds a factor below 1 + 3m. A constant covers underflow, in float and in the defining sum
// in double.

#include "brute/lane_scan.hpp"

#include <bit>
#include <numeric>

#include "simd/measure.hpp"
#include "simd/sort.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "brute/lane_scan.cpp"
#include <hwy/foreach_target.h>

#include "brute/columns-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

using brute::LanePoints;

constexpr Size kGroupSize = LanePoints::kGroupSize;
/// The sums of a group of points and so many vectors of queries take half of the registers.
constexpr Size kQueryVectors = kLanes<float> == 16 ? 4 : 2;
using QueryVectors = std::array<Vec<float>, kQueryVectors>;

constexpr Size kQueriesAtOnce = kQueryVectors * kLanes<float>;
using GroupKeys = std::array<QueryVectors, kGroupSize>;

/// Calls take(keys) for each group of points. The columns of successive vectors of queries lie
/// `stride` apart.
HWY_INLINE void for_each_group(std::span<const float> points, Size dim, const float* columns,
                               Size stride, const QueryVectors& squared_lengths,
                               std::int32_t number_mask, const auto& take) {
  const Tag<float> tag;
  const Tag<std::int32_t> words;
  // Dropping the sign too keeps the keys in the order of their bits. It brings a value no farther
  // from the true one, which is not negative.
  const auto kept_bits = hn::BitCast(tag, hn::Set(words, ~number_mask & 0x7fffffff));
  std::int32_t number = 0;
  for (const float* group = points.data(); group < points.data() + points.size();
       group += kGroupSize) {
    GroupKeys sums;
#pragma GCC unroll 16
    for (Size i = 0; i < kGroupSize * kQueryVectors; ++i) {
      sums[i / kQueryVectors][i % kQueryVectors] =
          hn::Add(squared_lengths[i % kQueryVectors], hn::Set(tag, group[i / kQueryVectors]));
    }
    const float* column = columns;
    Size left = dim;
    do {
      group += kGroupSize;
#pragma GCC unroll 4
      for (Size v = 0; v < kQueryVectors; ++v) {
        const auto coordinates = hn::Load(tag, column + v * stride);
#pragma GCC unroll 4
        for (Size i = 0; i < kGroupSize; ++i)
          sums[i][v] = hn::MulAdd(coordinates, hn::Set(tag, group[i]), sums[i][v]);
      }
      column += kLanes<float>;
    } while (--left > 0);
#pragma GCC unroll 4
    for (Size i = 0; i < kGroupSize; ++i) {
      const auto low_bits = hn::BitCast(tag, hn::Set(words, number++));
#pragma GCC unroll 4
      for (Size v = 0; v < kQueryVectors; ++v)
        sums[i][v] = hn::OrAnd(low_bits, sums[i][v], kept_bits);
    }
    take(sums);
  }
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

class LaneScan {
 public:
  LaneScan(const brute::CodeFrame& frame, const LanePoints& rounded, AnyRows points, Size k)
      : frame_(frame),
        rounded_(rounded),
        points_(points),
        k_(k),
        ranks_(LanePoints::ranks_for(k)),
        numbers_(static_cast<std::int32_t>(
            std::bit_ceil(static_cast<std::uint32_t>(std::max(points.count, kGroupSize))))) {}

  /// Answers up to kQueriesAtOnce queries, and returns a bit for each that it cannot decide.
  std::uint64_t answer(Rows queries, const NearestOutput& output) {
    thread_local AlignedVector<float> kept;
    const Size stride = room_for_columns(points_.dim);
    float* columns = at_least(kept, kQueryVectors * stride);
    for (Size v = 0; v < kQueryVectors; ++v)
      squared_lengths_[v] = load_queries(frame_, queries, v * kLanes<float>, columns + v * stride);
    k_ == 1 ? keep_two(columns, stride) : keep_ranks(columns, stride);
    const std::uint64_t undecided = count_candidates();
    k_ == 1 ? measure_winners(queries, output) : measure_candidates(queries, undecided, output);
    return undecided;
  }

 private:
  static constexpr Size kMaxRanks = LanePoints::ranks_for(LanePoints::kMaxNeighbors);

  [[nodiscard]] std::int32_t* keys(Size rank, Size v) {
    return &keys_[rank * kQueriesAtOnce + v * kLanes<float>];
  }

  HWY_NOINLINE void keep_two(const float* columns, Size stride) {
    const Tag<std::int32_t> words;
    // The keys are compared as integers. As floats, those of a distance of 0 would be subnormal,
    // and some programs set the processor to flush such numbers.
    std::array<Vec<std::int32_t>, kQueryVectors> best;
    best.fill(hn::BitCast(words, hn::Set(Tag<float>(), kInf<float>)));
    auto second = best;
    for_each_group(rounded_.values, points_.dim, columns, stride, squared_lengths_, numbers_ - 1,
                   [&](const GroupKeys& group) HWY_ATTR {
#pragma GCC unroll 16
                     for (Size i = 0; i < kGroupSize * kQueryVectors; ++i) {
                       const Size v = i % kQueryVectors;
                       const auto key = hn::BitCast(words, group[i / kQueryVectors][v]);
                       second[v] = hn::Min(second[v], hn::Max(best[v], key));
                       best[v] = hn::Min(best[v], key);
                     }
                   });
#pragma GCC unroll 4
    for (Size v = 0; v < kQueryVectors; ++v) {
      hn::Store(best[v], words, keys(0, v));
      hn::Store(second[v], words, keys(1, v));
    }
  }

  HWY_NOINLINE void keep_ranks(const float* columns, Size stride) {
    const Tag<std::int32_t> words;
    std::int32_t* const end = keys_.data() + ranks_ * kQueriesAtOnce;
    std::fill(keys_.data(), end, std::bit_cast<std::int32_t>(kInf<float>));
    for_each_group(rounded_.values, points_.dim, columns, stride, squared_lengths_, numbers_ - 1,
                   [&](GroupKeys& group) HWY_ATTR {
                     for (std::int32_t* rank = keys_.data(); rank < end; rank += kQueriesAtOnce) {
#pragma GCC unroll 4
                       for (Size v = 0; v < kQueryVectors; ++v) {
                         auto held = hn::Load(words, rank + v * kLanes<float>);
#pragma GCC unroll 4
                         for (Size i = 0; i < kGroupSize; ++i) {
                           const auto carried = hn::BitCast(words, group[i][v]);
                           group[i][v] = hn::BitCast(Tag<float>(), hn::Max(held, carried));
                           held = hn::Min(held, carried);
                         }
                         hn::Store(held, words, rank + v * kLanes<float>);
                       }
                     }
                   });
  }

  /// Counts each query's keys within its limit, and returns a bit for each that may have lost some.
  std::uint64_t count_candidates() {
    const Tag<float> tag;
    const Tag<std::int32_t> words;
    const float tolerance = static_cast<float>(4 * points_.dim + 16) * 0x1p-24F;
    const float widening = (1 + 5 * tolerance) * (1 + 3 * static_cast<float>(numbers_) * 0x1p-23F);
    const auto underflow = static_cast<float>(0x1p-100 + 0x1p-1000 * frame_.scale * frame_.scale);
    std::uint64_t undecided = 0;
    for (Size v = 0; v < kQueryVectors; ++v) {
      const auto key = [&](Size rank)
                           HWY_ATTR { return hn::BitCast(tag, hn::Load(words, keys(rank, v))); };
      const auto slack =
          hn::MulAdd(squared_lengths_[v], hn::Set(tag, 8 * tolerance), hn::Set(tag, underflow));
      const auto limit = hn::MulAdd(key(k_ - 1), hn::Set(tag, widening), slack);
      auto count = hn::Set(words, static_cast<std::int32_t>(k_));
      for (Size rank = k_; rank + 1 < ranks_; ++rank)
        count = hn::Sub(count, hn::BitCast(words, hn::VecFromMask(tag, hn::Le(key(rank), limit))));
      hn::Store(count, words, &counts_[v * kLanes<float>]);
      const auto is_far = hn::Ge(squared_lengths_[v], hn::Set(tag, 0x1p100F));
      undecided |= std::uint64_t{bits_of<float>(hn::Or(is_far, hn::Le(key(ranks_ - 1), limit)))}
                   << (v * kLanes<float>);
    }
    return undecided;
  }

  void measure_winners(Rows queries, const NearestOutput& output) {
    for (std::int32_t q = 0; q < queries.count; ++q)
      pairs_[q] = {q, output.indices[q] = keys_[q] & (numbers_ - 1)};
    measure_pairs(queries, points_, span_of(pairs_.data(), queries.count),
                  output.squared_distances);
  }

  void measure_candidates(Rows queries, std::uint64_t undecided, const NearestOutput& output) {
    Size total = 0;
    for (std::int32_t q = 0; q < queries.count; ++q) {
      if ((undecided >> q & 1U) != 0) counts_[q] = 0;
      for (Size rank = 0; rank < counts_[q]; ++rank)
        pairs_[total++] = {q, keys_[rank * kQueriesAtOnce + q] & (numbers_ - 1)};
    }
    measure_pairs(queries, points_, span_of(pairs_.data(), total), distances_.data());
    for (Size q = 0, first = 0; q < queries.count; first += counts_[q++]) {
      std::array<Neighbor, kMaxRanks> list;  // NOLINT(*-member-init)
      bool rising = true;
      for (Size rank = 0; rank < counts_[q]; ++rank) {
        list[rank] = {distances_[first + rank], pairs_[first + rank].point};
        rising &= rank == 0 || distances_[first + rank - 1] < distances_[first + rank];
      }
      if (!rising) {
        write_nearest(span_of(list.data(), counts_[q]), k_, output.indices + q * k_,
                      output.squared_distances + q * k_);
      }
      for (Size rank = 0; rising && rank < std::min<Size>(k_, counts_[q]); ++rank)
        output.set(q * k_ + rank, list[rank]);
    }
  }

  QueryVectors squared_lengths_;
  /// For each rank, the keys of all the queries.
  alignas(64) std::array<std::int32_t, kMaxRanks * kQueriesAtOnce> keys_;
  alignas(64) std::array<std::int32_t, kQueriesAtOnce> counts_;
  std::array<RowPair, kMaxRanks * kQueriesAtOnce> pairs_;
  std::array<double, kMaxRanks * kQueriesAtOnce> distances_;

  const brute::CodeFrame& frame_;
  const LanePoints& rounded_;
  AnyRows points_;
  Size k_;
  Size ranks_;
  /// A power of two that is above the number of every point.
  std::int32_t numbers_;
};

}  // namespace

std::vector<std::int32_t> scan_lanes(const brute::CodeFrame& frame, const LanePoints& rounded,
                                     AnyRows points, Rows queries, const NearestOutput& output) {
  const Size k = output.k;
  LaneScan scan(frame, rounded, points, k);
  std::vector<std::int32_t> undecided;
  for (Size first = 0; first < queries.count; first += kQueriesAtOnce) {
    const Rows part = queries.slice(first, std::min(first + kQueriesAtOnce, queries.count));
    std::uint64_t left =
        scan.answer(part, {k, output.indices + first * k, output.squared_distances + first * k});
    for (; left != 0 && std::countr_zero(left) < part.count; left &= left - 1)
      undecided.push_back(static_cast<std::int32_t>(first + std::countr_zero(left)));
  }
  return undecided;
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(scan_lanes);

brute::LanePoints::LanePoints(const CodeFrame& frame, AnyRows points)
    : values(ceil_div(points.count, kGroupSize) * kGroupSize * (points.dim + 1)) {
  constexpr double kFarthest = 0x1p50;
  const Size dim = points.dim;
  const auto start_of = [&](Size i) {
    return &values[i / kGroupSize * kGroupSize * (dim + 1) + i % kGroupSize];
  };
  // The points that pad the last group are farther than any real one.
  for (Size i = points.count; i % kGroupSize != 0; ++i) *start_of(i) = 0x1p120F;
  double longest = 0;
  points.visit([&](auto rows) {
    for (Size i = 0; i < rows.count; ++i) {
      float* column = start_of(i);
      double squared_length = 0;
      for (Size j = 0; j < dim; ++j) {
        const double x =
            std::clamp((rows[i][j] - frame.centre[j]) * frame.scale, -kFarthest, kFarthest);
        squared_length += x * x;
        column[(j + 1) * kGroupSize] = static_cast<float>(-2 * x);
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
