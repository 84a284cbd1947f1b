#include "brute/scan.hpp"

#include <array>
#include <bit>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "brute/scan.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

using brute::PackedPoints;

constexpr Size kL = kLanes<float>;
/// A tile of kTileQueries × kTileVectors scores fills the vector registers.
constexpr Size kTileQueries = 6;
constexpr Size kTileVectors = kL == 16 ? 4 : 2;
/// Floats in a chunk of panels, which stays in the L2 cache while all the queries pass over it.
constexpr Size kChunkFloats = 65536;
/// Points in a chunk, so that the scores of one row of tiles stay in the L1 cache.
constexpr Size kChunkPoints = 1024;

/// Queries in the frame of the panels, interleaved by tile.
class Queries {
 public:
  Queries(const PackedPoints& panels, Rows queries)
      : squared_scale_(panels.frame.scale * panels.frame.scale * (1 + panels.tolerance)),
        values_(ceil_div(queries.count, kTileQueries) * kTileQueries * queries.dim),
        shifts_(queries.count) {
    const double floor = 0x1p-100 + panels.frame.underflow() * panels.frame.underflow();
    for (Size q = 0; q < queries.count; ++q) {
      double norm = 0;
      for (Size j = 0; j < queries.dim; ++j) {
        norm += panels.frame(queries[q], j) * panels.frame(queries[q], j);
      }
      // A query too far for float stays at the origin, with a limit that every point passes.
      shifts_[q] = norm < 0x1p100 ? floor - norm * (1 - panels.tolerance) : kInfinity;
      if (shifts_[q] == kInfinity) continue;
      float* column = &values_[(q - q % kTileQueries) * queries.dim + q % kTileQueries];
      for (Size j = 0; j < queries.dim; ++j) {
        column[j * kTileQueries] = static_cast<float>(panels.frame(queries[q], j));
      }
    }
  }

  [[nodiscard]] const float* values() const { return values_.data(); }

  /// No point within `bound` of query q scores above this. It is finite, so padding never passes.
  [[nodiscard]] float limit(Size q, double bound) const {
    return static_cast<float>(std::min(bound * squared_scale_ + shifts_[q], 0x1p120));
  }

 private:
  double squared_scale_;
  std::vector<float> values_;
  std::vector<double> shifts_;
};

/// Writes a tile of scores, in rows of kChunkPoints, and lowers each query's vector of minima.
HWY_INLINE void score_tile(const float* queries, const float* panel, Size dim, float* scores,
                           float* least) {
  const Tag<float> tag;
  std::array<std::array<Vec<float>, kTileVectors>, kTileQueries> sums;
#pragma GCC unroll 4
  for (Size v = 0; v < kTileVectors; ++v) {
#pragma GCC unroll 6
    for (Size q = 0; q < kTileQueries; ++q) sums[q][v] = hn::Load(tag, panel + v * kL);
  }
  Size left = dim;
  do {
    panel += PackedPoints::kWidth;
#pragma GCC unroll 6
    for (Size q = 0; q < kTileQueries; ++q) {
      const auto x = hn::Set(tag, queries[q]);
#pragma GCC unroll 4
      for (Size v = 0; v < kTileVectors; ++v) {
        sums[q][v] = hn::MulAdd(x, hn::Load(tag, panel + v * kL), sums[q][v]);
      }
    }
    queries += kTileQueries;
  } while (--left > 0);
#pragma GCC unroll 6
  for (Size q = 0; q < kTileQueries; ++q) {
    auto low = hn::Load(tag, least + q * kL);
#pragma GCC unroll 4
    for (Size v = 0; v < kTileVectors; ++v) {
      hn::Store(sums[q][v], tag, scores + q * kChunkPoints + v * kL);
      low = hn::Min(low, sums[q][v]);
    }
    hn::Store(low, tag, least + q * kL);
  }
}

/// Scores `count` points, a whole number of panels, against one tile of queries.
HWY_NOINLINE void score_chunk(const float* queries, const float* panels, Size count, Size dim,
                              float* scores, float* least) {
  std::fill_n(least, kTileQueries * kL, kInf<float>);
  for (Size first = 0; first < count; first += PackedPoints::kWidth) {
    for (Size i = 0; i < PackedPoints::kWidth; i += kTileVectors * kL) {
      score_tile(queries, panels + first * (dim + 1) + i, dim, scores + first + i, least);
    }
  }
}

/// Calls offer(i), which returns the new limit, for each score that is at most the limit. The
/// least score goes first, since it usually lowers the limit below all the others.
template <class Offer>
HWY_INLINE void offer_passing(float* scores, Size count, const float* least, float limit,
                              const Offer& offer) {
  const Tag<float> tag;
  const auto lows = hn::Load(tag, least);
  const auto lowest = hn::MinOfLanes(tag, lows);
  if (hn::GetLane(lowest) > limit) return;
  Size best = hn::FindFirstTrue(tag, hn::Eq(lows, lowest));
  while (scores[best] != hn::GetLane(lowest)) best += kL;
  scores[best] = kInf<float>;
  limit = offer(best);
  for (Size first = 0; first < count; first += 4 * kL) {
    const auto at = [&](Size v) HWY_ATTR { return hn::Load(tag, scores + first + v * kL); };
    const auto low = hn::Min(hn::Min(at(0), at(1)), hn::Min(at(2), at(3)));
    for (auto lanes = bits_of<float>(hn::Le(low, hn::Set(tag, limit))); lanes != 0;
         lanes &= lanes - 1) {
      for (Size i = first + std::countr_zero(lanes); i < first + 4 * kL; i += kL) {
        if (scores[i] <= limit) limit = offer(i);
      }
    }
  }
}

template <class Collector>
void scan(const PackedPoints& panels, Rows points, Rows queries,
          std::vector<Collector>& collectors) {
  const Size dim = points.dim;
  const Queries framed(panels, queries);
  const Size padded = std::ssize(panels.values) / (dim + 1);
  const Size chunk = std::clamp(kChunkFloats / dim / PackedPoints::kWidth * PackedPoints::kWidth,
                                PackedPoints::kWidth, kChunkPoints);
  alignas(64) std::array<float, kTileQueries * kChunkPoints> scores;
  alignas(64) std::array<float, kTileQueries * kL> least;
  for (Size first = 0; first < padded; first += chunk) {
    const Size count = std::min(chunk, padded - first);
    for (Size q = 0; q < queries.count; ++q) {
      const Size row = q % kTileQueries;
      if (row == 0) {
        score_chunk(framed.values() + q * dim, &panels.values[first * (dim + 1)], count, dim,
                    scores.data(), least.data());
      }
      Collector& collector = collectors[q];
      offer_passing(&scores[row * kChunkPoints], count, &least[row * kL],
                    framed.limit(q, collector.bound()), [&](Size i) {
                      collector.offer({squared_distance(queries[q], points[first + i], dim),
                                       static_cast<std::int32_t>(first + i)});
                      return framed.limit(q, collector.bound());
                    });
    }
  }
}

template <class Collector>
void scan_nearest(const PackedPoints& panels, Rows points, Rows queries, const Collector& empty,
                  const NearestOutput& output) {
  std::vector<Collector> collectors(queries.count, empty);
  scan(panels, points, queries, collectors);
  for (Size q = 0; q < queries.count; ++q) collectors[q].flush(output, q);
}

}  // namespace

void brute_nearest(const PackedPoints& panels, Rows points, Rows queries,
                   const NearestOutput& output) {
  if (output.k == 1) {
    scan_nearest(panels, points, queries, NearestOne(), output);
  } else {
    scan_nearest(panels, points, queries, NearestK(output.k), output);
  }
}

void brute_within(const PackedPoints& panels, Rows points, Rows queries, double squared_radius,
                  std::span<std::vector<Neighbor>> found) {
  std::vector<WithinRadius> collectors;
  collectors.reserve(found.size());
  for (std::vector<Neighbor>& list : found) collectors.emplace_back(squared_radius, list);
  scan(panels, points, queries, collectors);
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(brute_nearest);
HWY_EXPORT(brute_within);

void brute::find_nearest(const PackedPoints& panels, Rows points, Rows queries,
                         const NearestOutput& output) {
  HWY_DYNAMIC_DISPATCH(brute_nearest)(panels, points, queries, output);
}

void brute::find_within(const PackedPoints& panels, Rows points, Rows queries,
                        double squared_radius, std::span<std::vector<Neighbor>> found) {
  HWY_DYNAMIC_DISPATCH(brute_within)(panels, points, queries, squared_radius, found);
}

}  // namespace quantree
#endif
