// Exact brute-force search at the speed of an integer matrix product.
//
// The scores |p̂|² - 2 q̂·p̂ of the codes of all queries and points form a matrix product, which is
// blocked in the usual way. A tile of a few queries by two vectors of points is summed in
// registers, and a chunk of points stays in cache while all the queries pass over it. The scores
// are only a filter: shortlists-inl.hpp measures in double whatever they cannot rule out.

#include "brute/scan.hpp"

#include <optional>

#include "interrupt.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "brute/scan.cpp"
#include <hwy/foreach_target.h>

#include "brute/pairs-inl.hpp"
#include "brute/shortlists-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

using brute::Codes;
using brute::kTileRows;

/// The sums of a tile take half of the vector registers.
constexpr Size kTileQueries = kRowLanes == 16 ? 8 : 4;
constexpr Size kTileVectors = 2;
/// The most coordinates in a chunk, so that it stays in the L2 cache.
constexpr Size kChunkCodes = 96 * 1024;
/// The most points in a chunk, so that the scores of a tile of queries stay in the L1 cache.
constexpr Size kChunkPoints = 512;

/// Sums `pairs` products for Queries queries and kTileVectors vectors of points, and calls
/// take(query, vector, sum) with each. The second vector lies `next_vector` codes after the first.
template <Size Queries, class Code>
HWY_INLINE void multiply_tile(const std::int16_t* queries, const Code* points, Size next_vector,
                              Size pairs, const auto take) {
  std::array<std::array<ProductSum, kTileVectors>, Queries> sums;
#pragma GCC unroll 8
  for (Size q = 0; q < Queries; ++q) {
    sums[q][0].clear();
    sums[q][1].clear();
  }
  do {
    const Pairs first = load_pairs(points);
    const Pairs second = load_pairs(points + next_vector);
#pragma GCC unroll 8
    for (Size q = 0; q < Queries; ++q) {
      const Pairs query = repeat_pair(queries + 2 * q);
      sums[q][0].add(query, first);
      sums[q][1].add(query, second);
    }
    queries += 2 * kBlock;
    points += 2 * kBlock;
  } while (--pairs > 0);
#pragma GCC unroll 8
  for (Size q = 0; q < Queries; ++q) {
    take(q, 0, sums[q][0].total());
    take(q, 1, sums[q][1].total());
  }
}

/// Scores a chunk against Queries queries from `first` on. Each has a row of kChunkPoints `scores`,
/// and a vector in `least` for the least score of each lane.
template <Size Queries, class Code>
HWY_NOINLINE void score_chunk(const Codes& queries, Size first, const Chunk& chunk,
                              const Code* integers, float* scores, float* least) {
  const Tag<float> tag;
  const Codes& codes = *chunk.codes;
  const Size pairs = codes.pairs;
  const Size next_vector = codes.offset_of(kRowLanes);
  const std::int16_t* own = &queries.fine[queries.offset_of(first)];
  std::array<float, Queries> factors;  // NOLINT(*-member-init)
  for (Size q = 0; q < Queries; ++q) {
    factors[q] = -2 * queries.steps[first + q];
    hn::Store(hn::Set(tag, kInf<float>), tag, least + q * kRowLanes);
  }
  for (Size i = 0, count = chunk.count; i < count; i += kTileVectors * kRowLanes) {
    const Size place = chunk.first_place + i;
    const Code* points = integers + codes.offset_of(place);
    const float* steps = &codes.steps[place];
    const float* squared_lengths = &codes.squared_lengths[place];
    const auto entry = [=](Size q, Size v) {
      return scores + q * kChunkPoints + i + v * kRowLanes;
    };
    const auto score = [=, &factors](Size q, Size v, Vec<float> product) HWY_ATTR {
      const auto factor = hn::Mul(hn::Load(tag, steps + v * kRowLanes), hn::Set(tag, factors[q]));
      const auto value =
          hn::MulAdd(product, factor, hn::Load(tag, squared_lengths + v * kRowLanes));
      hn::Store(value, tag, entry(q, v));
      hn::Store(hn::Min(hn::Load(tag, least + q * kRowLanes), value), tag, least + q * kRowLanes);
    };
    if (HWY_LIKELY(pairs <= brute::kSlabPairs)) {
      multiply_tile<Queries>(own, points, next_vector, pairs, score);
      continue;
    }
    for (Size done = 0; done < pairs; done += brute::kSlabPairs) {
      multiply_tile<Queries>(own + 2 * kBlock * done, points + 2 * kBlock * done, next_vector,
                             std::min(brute::kSlabPairs, pairs - done),
                             [=](Size q, Size v, Vec<float> product) HWY_ATTR {
                               if (done > 0) product = hn::Add(product, hn::Load(tag, entry(q, v)));
                               hn::Store(product, tag, entry(q, v));
                             });
    }
    for (Size q = 0; q < Queries; ++q) {
      for (Size v = 0; v < kTileVectors; ++v) score(q, v, hn::Load(tag, entry(q, v)));
    }
  }
}

template <class Code>
void scan_chunk(const Codes& queries, Size count, const Chunk& chunk, const Code* integers,
                Shortlists& shortlists) {
  alignas(64) std::array<float, kTileQueries * kChunkPoints> scores;  // NOLINT(*-member-init)
  alignas(64) std::array<float, kTileQueries * kRowLanes> least;      // NOLINT(*-member-init)
  for (Size row = 0; row < std::min(count, kTileQueries) && chunk.count % kScoresAtOnce != 0; ++row)
    std::fill_n(&scores[row * kChunkPoints + chunk.count], kTileRows, kInf<float>);
  for (Size first = 0; first < count;) {
    // A tile that would be mostly padding is slower than its queries one by one.
    const Size rows =
        2 * (count - first) < kTileQueries ? 1 : std::min(kTileQueries, count - first);
    (rows == 1 ? score_chunk<1, Code> : score_chunk<kTileQueries, Code>)(queries, first, chunk,
                                                                         integers, scores.data(),
                                                                         least.data());
    for (Size row = 0; row < rows; ++row, ++first) {
      shortlists.consider(first, chunk, &scores[row * kChunkPoints],
                          hn::Load(Tag<float>(), &least[row * kRowLanes]));
    }
  }
}

}  // namespace

Size scan_table(const brute::Table& table, const Search& search, NeighborLists& lists) {
  constexpr Size kProductsPerCheck = Size{1} << 26;
  const Size count = search.queries.count;
  const Size dim = table.points.dim;
  const Codes queries(count, dim, brute::CodeWidth::fine_16_bits);
  queries.encode(table.frame, search.queries);
  Shortlists shortlists(table, search, queries, lists);

  const Size length =
      std::clamp(kChunkCodes / dim / kTileRows * kTileRows, kTileRows, kChunkPoints);
  std::optional<Codes> passing;
  if (table.codes == nullptr) passing.emplace(length, dim, brute::CodeWidth::fine_16_bits);
  const Codes& codes = passing ? *passing : *table.codes;
  for (Size first = table.begin, unchecked = 0; first < table.end; first += length) {
    const Size end = std::min(first + length, table.end);
    if (passing) codes.encode(table.frame, table.points.slice(first, end));
    const Size place = passing ? 0 : first;
    const Size tiles = ceil_div(end - first, kTileRows);
    const Chunk chunk{first, place, tiles * kTileRows, &codes,
                      std::ranges::max(span_of(&codes.tile_errors[place / kTileRows], tiles))};
    codes.fine != nullptr ? scan_chunk(queries, count, chunk, codes.fine, shortlists)
                          : scan_chunk(queries, count, chunk, codes.coarse, shortlists);
    unchecked += length * dim * count;
    if (unchecked < kProductsPerCheck) continue;
    unchecked = 0;
    InterruptCheck::run();
  }
  return shortlists.finish();
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(scan_table);

Size brute::scan(const Table& table, const Search& search, NeighborLists& lists) {
  return HWY_DYNAMIC_DISPATCH(scan_table)(table, search, lists);
}

}  // namespace quantree
#endif
