// Finds candidates for the k nearest of neighbouring queries together, with one in each lane of a
// vector of floats. It serves few dimensions, a small k, and batches that are dense among the
// points.
//
// The queries of a packet go through the tree as one. Each point that they meet is numbered, and is
// measured from all of them at once. Its key is the bits of that squared distance, with its number
// in place of the lowest. Each lane keeps its least keys in order by a chain of minima and maxima,
// which has no branch. lanes.cpp then measures the points of those keys.
//
// The allowance. Coordinates are taken from the packet's first query c, scaled, and rounded to
// float, with u = 2^-24. That moves a query q by at most u·|q - c|, and a point p by at most
// u·(|q - c| + |q - p|). So the root of the computed squared distance f is within 2u·|q - c| +
// 8u·|q - p| of |q - p|. If k points have keys of at most K, their f is at most K', which is K with
// all the bits of the number set. Any point as near as the farthest of them then has √f ≤ (1 +
// 17u)·√K' + 5u·|q - c|. Since (a + b)² ≤ (1 + θ)·a² + (1 + 1/θ)·b², taking θ = 2^-14 gives f ≤ (1
// + 2^-13)·K' + 2^-28·|q - c|². That is the lane's limit, with a constant added for underflow.
// Boxes are rounded and measured by the same operations as points. Rounding is monotonic, so a box
// that is beyond the limit holds no point within it.
//
// A lane keeps a few more than k keys. If even the last is within the limit, a point that matters
// may have been dropped, and the query is left undecided.
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_BOX_LANE_PACKET_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_BOX_LANE_PACKET_INL
#undef QUANTREE_BOX_LANE_PACKET_INL
#else
#define QUANTREE_BOX_LANE_PACKET_INL
#endif

#include <cmath>

#include "box/metric-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

using Floats = Vec<float>;
using LaneKeys = Vec<std::int32_t>;
constexpr Size kQueries = kLanes<float>;

constexpr Size kMaxLaneDim = 4;
/// A key costs two operations for each rank. Beyond this k, lists for single queries are cheaper.
constexpr Size kMaxLaneRanks = 2 * kQueries;
constexpr Size kMaxSpareRanks = 30;
/// The most points that a packet may meet.
constexpr std::int32_t kNumbers = 2048;
/// The most leaves that the queries of a packet may start from.
constexpr Size kMaxStartLeaves = 12;
/// Queries and points are scaled so that the diagonal of the points is near this length.
constexpr int kDiagonalExponent = 36;

template <Size D>
class LanePacket {
 public:
  LanePacket(const box::Tree& tree, double squared_radius, Size k)
      : tree_(tree),
        squared_radius_(squared_radius),
        k_(k),
        scale_(std::ldexp(1, kDiagonalExponent - std::max(std::ilogb(tree.diagonal), -400))) {}

  /// Finds `spare` + k keys for each of up to kQueries queries. `starts` holds the leaves of
  /// its first query, of its middle one and of the one after its last. Returns false if it gives
  /// up.
  HWY_NOINLINE bool search(Rows queries, const box::LeafOrGrid* starts, Size spare) {
    const auto [first, last] = std::minmax({starts[0], starts[1], starts[2]});
    const box::LeafOrGrid middle = starts[1];
    if (last - first >= kMaxStartLeaves || !start(queries, spare)) return false;
    scan(tree_.leaves[middle].block, tree_.leaves[middle].count);
    for (Size leaf = first; leaf <= last; ++leaf) {
      if (leaf != middle) scan(tree_.leaves[leaf].block, tree_.leaves[leaf].count);
    }
    first_scanned_ = tree_.leaves[first].block;
    last_scanned_ = tree_.leaves[last].block;
    for (box::ParentLink link = tree_.leaves[middle].link; link.parent >= 0 && !overflowed_;
         link = tree_.nodes[link.parent].link)
      visit(link.parent, ~(1U << link.lane));
    return !overflowed_;
  }

  /// Writes, for each lane, how many of its keys are within its limit.
  HWY_INLINE void count_keys(std::int32_t* counts) const {
    const Tag<std::int32_t> tag;
    auto within = hn::Zero(tag);
    for (Size rank = 0; rank < ranks_; ++rank)
      within = hn::Sub(within, hn::VecFromMask(tag, hn::Lt(key(rank), limit_)));
    hn::Store(within, tag, counts);
  }

  /// The keys that each lane keeps.
  [[nodiscard]] Size ranks() const { return ranks_; }

  /// The slot of the point whose key has this rank in lane q.
  [[nodiscard]] HWY_INLINE Size slot_of(Size rank, Size q) const {
    const std::uint32_t number = keys_[rank * kQueries + q] & (kNumbers - 1);
    return blocks_[number / kWidth] * kWidth + number % kWidth;
  }

 private:
  static constexpr std::int32_t kNoKey = std::numeric_limits<std::int32_t>::max();
  /// Keys are inserted so many at a time, which spares loads and stores.
  static constexpr Size kKeysAtOnce = 4;
  static constexpr Size kMaxWaiting = 32;
  using EightFloats = hn::Rebind<float, Tag<double>>;

  [[nodiscard]] HWY_INLINE LaneKeys key(Size rank) const {
    return hn::Load(Tag<std::int32_t>(), &keys_[rank * kQueries]);
  }

  /// Loads the queries into the lanes. Returns false if one is too far for float.
  HWY_INLINE bool start(Rows queries, Size spare) {
    constexpr double kFarthest = 0x1p56;
    const Tag<float> tag;
    const double* corner = tree_.boxes_of(std::ssize(tree_.nodes) - 1);
    const double underflow = 0x1p-100 + 0x1p-1000 * scale_ * scale_;
    alignas(64) std::array<double, D * kQueries> columns;  // NOLINT(*-member-init)
    for (Size q = 0; q < kQueries; ++q) {
      for (Size j = 0; j < D; ++j)
        columns[j * kQueries + q] = queries.data[std::min(q, queries.count - 1) * D + j];
    }
    double farthest = 0;
    Floats offset = hn::Zero(tag);
    for (Size j = 0; j < D; ++j) {
      centre_[j] = queries[0][j];
      farthest = std::max(farthest, std::abs(centre_[j] - corner[2 * j * kWidth]) * scale_);
      alignas(64) std::array<float, kQueries> column;  // NOLINT(*-member-init)
      for (Size q = 0; q < kQueries; q += kWidth) round(&columns[j * kQueries + q], j, &column[q]);
      position_[j] = hn::Load(tag, column.data());
      offset = hn::MulAdd(position_[j], position_[j], offset);
    }
    if (farthest > kFarthest || !hn::AllTrue(tag, hn::Lt(offset, hn::Set(tag, 0x1p110F))))
      return false;
    slack_ =
        hn::MulAdd(offset, hn::Set(tag, 0x1p-28F), hn::Set(tag, static_cast<float>(underflow)));
    ranks_ = k_ + spare;
    for (Size rank = 0; rank < ranks_; ++rank)
      hn::Store(hn::Set(Tag<std::int32_t>(), kNoKey), Tag<std::int32_t>(), &keys_[rank * kQueries]);
    const auto radius = static_cast<float>(std::min(squared_radius_ * scale_ * scale_, 0x1p120));
    limit_ = hn::Set(Tag<std::int32_t>(), std::bit_cast<std::int32_t>(0x1p121F));
    lower_limit(hn::Set(Tag<std::int32_t>(), std::bit_cast<std::int32_t>(radius)));
    numbered_ = 0;
    overflowed_ = false;
    return true;
  }

  /// The limit is kept as the least key that is beyond it.
  HWY_INLINE void lower_limit(LaneKeys kth) {
    const Tag<std::int32_t> keys;
    const Tag<float> tag;
    const auto all_numbers = hn::Set(keys, kNumbers - 1);
    const auto highest = hn::BitCast(tag, hn::Or(hn::Min(kth, limit_), all_numbers));
    const auto widened = hn::BitCast(keys, hn::MulAdd(highest, hn::Set(tag, 1 + 0x1p-13F), slack_));
    limit_ = hn::Min(limit_, hn::Add(hn::Or(widened, all_numbers), hn::Set(keys, 1)));
  }

  /// Rounds kWidth coordinates on axis j.
  template <class T>
  HWY_INLINE void round(const T* values, Size j, float* to) const {
    const Tag<double> tag;
    for (Size i = 0; i < kWidth; i += kStep) {
      const auto centred = hn::Sub(load_as_doubles(values + i), hn::Set(tag, centre_[j]));
      hn::Store(hn::DemoteTo(EightFloats(), hn::Mul(centred, hn::Set(tag, scale_))), EightFloats(),
                to + i);
    }
  }

  /// The bits of the squared distances to the position that at(j) gives for each axis.
  [[nodiscard]] static HWY_INLINE LaneKeys measure(const std::array<Floats, D>& from,
                                                   const auto& at) {
    Floats gap = hn::Sub(from[0], at(0));
    Floats sum = hn::Mul(gap, gap);
    for (Size j = 1; j < D; ++j) {
      gap = hn::Sub(from[j], at(j));
      sum = hn::MulAdd(gap, gap, sum);
    }
    return hn::BitCast(Tag<std::int32_t>(), sum);
  }

  /// Calls take(keys) for each slot in the blocks of the first `count` points of a leaf.
  HWY_INLINE void for_each_point(Size block, Size count, const auto& take,
                                 const auto& after_block) {
    const Tag<std::int32_t> tag;
    const std::array<Floats, D> from = position_;
    const auto numbers = hn::Set(tag, kNumbers - 1);
    auto number = hn::Set(tag, static_cast<std::int32_t>(numbered_ * kWidth));
    for (Size left = count; left > 0; left -= kWidth, ++block) {
      alignas(32) std::array<float, D * kWidth> points;  // NOLINT(*-member-init)
      tree_.with_blocks([&](const auto* blocks) HWY_ATTR {
        for (Size j = 0; j < D; ++j)
          round(blocks + (block * D + j) * kWidth, j, &points[j * kWidth]);
      });
      keep_in_memory(points);  // Loading a coordinate is faster than taking it out of a vector.
      blocks_[numbered_++] = static_cast<std::uint32_t>(block);
#pragma GCC unroll 8
      for (Size i = 0; i < kWidth; ++i) {
        const LaneKeys bits = measure(
            from, [&](Size j) HWY_ATTR { return hn::Set(Tag<float>(), points[j * kWidth + i]); });
        take(hn::OrAnd(number, bits, hn::Not(numbers)));
        number = hn::Add(number, hn::Set(tag, 1));
      }
      after_block();
    }
  }

  HWY_NOINLINE void scan(Size block, Size count) {
    const Tag<std::int32_t> tag;
    // Only the first k of a leaf of duplicates can win.
    if (count > tree_.leaf_size) count = std::min(count, k_);
    overflowed_ = overflowed_ || numbered_ * kWidth + count > kNumbers;
    if (overflowed_) return;
    if (ranks_ == 2) {
      LaneKeys best = key(0);
      LaneKeys second = key(1);
      const auto take = [&](LaneKeys keys) HWY_ATTR {
        second = hn::Min(second, hn::Max(best, keys));
        best = hn::Min(best, keys);
      };
      for_each_point(block, count, take, [] {});
      hn::Store(best, tag, keys_.data());
      hn::Store(second, tag, &keys_[kQueries]);
      return lower_limit(best);
    }
    // A point waits to be inserted only if it is within the limit of some lane.
    std::int32_t* next = waiting_.data();
    const LaneKeys limit = limit_;
    const auto take = [&](LaneKeys keys) HWY_ATTR {
      hn::Store(keys, tag, next);
      next += hn::AllFalse(tag, hn::Lt(keys, limit)) ? 0 : kQueries;
    };
    for_each_point(block, count, take, [&] {
      if (next > &waiting_[kMaxWaiting * kQueries]) insert(std::exchange(next, waiting_.data()));
    });
    insert(next);
  }

  /// Inserts the waiting keys, which end at `end`.
  HWY_INLINE void insert(std::int32_t* end) {
    const Tag<std::int32_t> tag;
    for (Size i = 0; i + 1 < kKeysAtOnce; ++i)
      hn::Store(hn::Set(tag, kNoKey), tag, end + i * kQueries);
    for (const std::int32_t* next = waiting_.data(); next < end; next += kKeysAtOnce * kQueries) {
      std::array<LaneKeys, kKeysAtOnce> carried;
      for (Size i = 0; i < kKeysAtOnce; ++i) carried[i] = hn::Load(tag, next + i * kQueries);
      for (Size rank = 0, ranks = ranks_; rank < ranks; ++rank) {
        LaneKeys held = key(rank);
        for (LaneKeys& other : carried) {
          const LaneKeys less = hn::Min(held, other);
          other = hn::Max(held, other);
          held = less;
        }
        hn::Store(held, tag, &keys_[rank * kQueries]);
      }
    }
    lower_limit(key(k_ - 1));
  }

  /// Searches the children of a node that are among `children`, and within the limit of some lane.
  HWY_NOINLINE void visit(Size number, std::uint32_t children) {
    const Tag<std::int32_t> tag;
    const box::Node& node = tree_.nodes[number];
    alignas(32) std::array<float, 2 * D * kWidth> ends;              // NOLINT(*-member-init)
    alignas(64) std::array<std::int32_t, kWidth * kQueries> bounds;  // NOLINT(*-member-init)
    const double* boxes = tree_.boxes.data() + number * 2 * D * kWidth;
    for (Size side = 0; side < 2 * D; ++side)
      round(boxes + side * kWidth, side / 2, &ends[side * kWidth]);
    keep_in_memory(ends);
    const std::array<Floats, D> from = position_;
    std::uint32_t reached = 0;
#pragma GCC unroll 8
    for (Size child = 0; child < kWidth; ++child) {
      const LaneKeys bound = measure(from, [&](Size j) HWY_ATTR {
        const Floats low = hn::Set(Tag<float>(), ends[2 * j * kWidth + child]);
        return hn::Min(hn::Max(from[j], low),
                       hn::Set(Tag<float>(), ends[(2 * j + 1) * kWidth + child]));
      });
      hn::Store(bound, tag, &bounds[child * kQueries]);
      reached |= (hn::AllFalse(tag, hn::Lt(bound, limit_)) ? 0U : 1U) << child;
    }
    keep_in_memory(bounds);
    for (children &= reached; children != 0 && !overflowed_;) {
      const int child = nearest_child(bounds.data(), children);
      children &= ~(1U << child);
      if (hn::AllFalse(tag, hn::Lt(hn::Load(tag, &bounds[child * kQueries]), limit_))) continue;
      const std::uint32_t target = node.child[child];
      if ((node.leaves >> child & 1U) == 0) {
        visit(target, ~0U);
      } else if (target - first_scanned_ > last_scanned_ - first_scanned_) {
        scan(target, node.count[child]);
      }
    }
  }

  /// The one of `children` that is nearest to the query in the middle lane, or nearly so.
  static HWY_INLINE int nearest_child(const std::int32_t* bounds, std::uint32_t children) {
    std::uint32_t least = ~0U;
    for (std::uint32_t child = 0; child < kWidth; ++child) {
      const auto bound = static_cast<std::uint32_t>(bounds[child * kQueries + kQueries / 2]);
      least = std::min(least, (bound & ~7U) | child | (~children >> child << 31U));
    }
    return static_cast<int>(least & 7U);
  }

  std::array<Floats, D> position_;
  Floats slack_;
  LaneKeys limit_;
  /// For each rank, the keys of all the lanes.
  alignas(64) std::array<std::int32_t, (kMaxLaneRanks + kMaxSpareRanks) * kQueries> keys_;
  alignas(64) std::array<std::int32_t, (kMaxWaiting + kWidth + kKeysAtOnce) * kQueries> waiting_;
  /// The blocks that the packet has met. The point with number i is in blocks_[i / kWidth].
  std::array<std::uint32_t, kNumbers / kWidth> blocks_;
  std::array<double, D> centre_;

  const box::Tree& tree_;
  double squared_radius_;
  Size k_;
  double scale_;
  Size ranks_ = 0;
  Size numbered_ = 0;
  /// The first blocks of the first and the last leaf that the queries started from.
  std::uint32_t first_scanned_ = 0;
  std::uint32_t last_scanned_ = 0;
  bool overflowed_ = false;
};

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
