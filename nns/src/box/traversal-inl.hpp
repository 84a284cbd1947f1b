// The two branch-and-bound traversals of a box tree: one for a single query, and one for a packet
// of queries that lie near each other.
//
// Both work from the bottom up. They start at a leaf near the query and climb to the root,
// searching the other children of each node on the way. So the limit is already tight when the
// large boxes are tested. Each query has a visitor, which is shown every leaf whose box is within
// its limit. A visitor has:
// - limit, the squared distance beyond which it wants no point;
// - scan(metric, block, count), which measures the points of a leaf.
// For a packet it also needs:
// - kShrinks, which says whether a scan may lower the limit, so that near children should be
//   searched first;
// - take_whole_boxes(metric, node, boxes, lanes, bounds), which may account for some of the
//   children in `lanes` without opening them, and then sets their bounds to infinity.
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_BOX_TRAVERSAL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_BOX_TRAVERSAL_INL
#undef QUANTREE_BOX_TRAVERSAL_INL
#else
#define QUANTREE_BOX_TRAVERSAL_INL
#endif

#include "box/metric-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

/// The base of a visitor that must see the points themselves.
struct TakesNoWholeBoxes {
  static void take_whole_boxes(const auto& /*metric*/, const box::Node& /*node*/,
                               const double* /*boxes*/, std::uint32_t /*lanes*/,
                               WideVec& /*bounds*/) {}
};

/// A visitor that counts the points within a fixed limit. A box that lies wholly inside that ball
/// adds its count without being opened.
struct BallCount {
  static constexpr bool kShrinks = false;
  const box::Tree* tree;
  double limit;
  Size total;

  HWY_INLINE void take_whole_boxes(const auto& metric, const box::Node& node, const double* boxes,
                                   std::uint32_t lanes, WideVec& bounds) {
    const std::uint32_t inside =
        lanes & lanes_at_most(metric.to_far_corners(boxes), hn::Set(Tag<double>(), limit));
    std::int32_t sum = 0;
    for (Size lane = 0; lane < kWidth; ++lane)
      sum += node.count[lane] & -static_cast<std::int32_t>(inside >> lane & 1U);
    total += sum;
    bounds = keep_lanes(bounds, ~inside);
  }

  HWY_INLINE void scan(const auto& metric, Size block, Size count) {
    const Doubles most = hn::Set(Tag<double>(), limit);
    Size sum = 0;
    for (Size i = 0; i < count; i += kWidth)
      sum += std::popcount(lanes_at_most(to_block(metric, *tree, block++), most));
    total += sum;
  }
};

/// Makes the metric of one query. A traversal takes such a factory, so that it can also search
/// under the metrics of minkowski_metric-inl.hpp.
template <Size D>
struct MakeEuclidean {
  HWY_INLINE EuclideanMetric<D> operator()(const double* query, Size dim) const {
    return {query, dim};
  }
};

/// The traversal for one query. At each node it takes the nearest child first.
template <Size D, class Visitor, class MakeMetric = MakeEuclidean<D>>
class SingleTraversal {
 public:
  HWY_INLINE SingleTraversal(const box::Tree& tree, const double* query, Visitor& visitor,
                             box::Work& work, const MakeMetric& make_metric = {})
      : metric_(make_metric(query, tree.dim)), tree_(tree), visitor_(visitor), work_(work) {}

  HWY_INLINE void from(const box::Leaf& start_leaf) {
    // In a large tree most of the time goes on cache misses, so these are started early.
    prefetch_leaf(start_leaf.block);
    prefetch_node(start_leaf.link.parent);
    if (const Size above = tree_.nodes[start_leaf.link.parent].link.parent; above >= 0)
      prefetch_node(above);
    scan(start_leaf.block, start_leaf.count);
    for (box::ParentLink link = start_leaf.link; link.parent >= 0;
         link = tree_.nodes[link.parent].link)
      visit(link.parent, ~(1U << link.lane));
  }

 private:
  HWY_INLINE void scan(Size block, Size count) {
    ++work_.leaves;
    // Only a leaf of duplicates is larger, and it costs no more than a usual one.
    work_.points += std::min(count, tree_.leaf_size);
    visitor_.scan(metric_, block, count);
  }

  HWY_INLINE void prefetch_node(Size node) const {
    __builtin_prefetch(&tree_.nodes[node].child);
    __builtin_prefetch(&tree_.nodes[node].link);
    for (Size line = 0; line < 2 * D; ++line)
      __builtin_prefetch(tree_.boxes.data() + (node * 2 * D + line) * kWidth);
  }

  HWY_INLINE void prefetch_leaf(Size block) const {
    constexpr Size kLine = 64;
    __builtin_prefetch(&tree_.rows[block * kWidth]);
    __builtin_prefetch(&tree_.rows[block * kWidth + 2 * kWidth]);
    __builtin_prefetch(&tree_.rows[block * kWidth + box::kRun - 1]);
    tree_.with_blocks([&]<class T>(const T* blocks) {
      for (Size i = 0; i < D * box::kRun; i += kLine / static_cast<Size>(sizeof(T)))
        __builtin_prefetch(blocks + block * D * kWidth + i);
    });
  }

  HWY_INLINE void prefetch_child(const box::Node& node, int lane) const {
    if constexpr (D > 0 && D <= 4) {
      (node.leaves >> lane & 1U) != 0 ? prefetch_leaf(node.child[lane])
                                      : prefetch_node(node.child[lane]);
    }
  }

  HWY_NOINLINE void descend(Size number) { visit(number, ~0U); }

  HWY_INLINE void visit(Size number, std::uint32_t lanes) {
    const Tag<double> tag;
    ++work_.nodes;
    const box::Node& node = tree_.nodes[number];
    const double* boxes = tree_.boxes.data() + number * metric_.dim() * 2 * kWidth;
    const WideVec bounds = metric_.to_boxes(boxes);
    lanes &= lanes_at_most(bounds, hn::Set(tag, visitor_.limit));
    for (; lanes != 0; lanes &= lanes_at_most(bounds, hn::Set(tag, visitor_.limit))) {
      int lane = std::countr_zero(lanes);
      prefetch_child(node, lane);
      if (const std::uint32_t others = lanes & (lanes - 1); others != 0) {
        prefetch_child(node, std::countr_zero(others));
        lane = nearest_of(bounds, lanes);
      }
      lanes &= ~(1U << lane);
      (node.leaves >> lane & 1U) != 0 ? scan(node.child[lane], node.count[lane])
                                      : descend(node.child[lane]);
    }
  }

  std::invoke_result_t<MakeMetric, const double*, Size> metric_;
  const box::Tree& tree_;
  Visitor& visitor_;
  box::Work& work_;
};

/// Bit q stands for query q of a packet.
using Packet = std::uint64_t;
constexpr Size kPacket = 64;

constexpr Packet first_queries(Size count) {
  return ~Packet{0} >> (kPacket - count);
}

/// The joint traversal of a packet of queries. It enters each node and leaf once, and loops over
/// the queries that reach it. So the queries share the mispredicted branches, which cost more than
/// the arithmetic.
template <Size D, class Visitor, class MakeMetric = MakeEuclidean<D>>
class PacketTraversal {
 public:
  /// `scanned`, if given, has kPacket entries. Entry q is the first block of a leaf that query q
  /// has already scanned, and need not scan again.
  PacketTraversal(const box::Tree& tree, Rows queries, Visitor* visitors,
                  const std::uint32_t* scanned = nullptr, const MakeMetric& make_metric = {})
      : tree_(tree),
        queries_(queries),
        visitors_(visitors),
        scanned_(scanned),
        make_metric_(make_metric) {}

  HWY_NOINLINE void from(const box::Leaf& start, Packet packet) {
    // No child is in lane kWidth, so the first visit includes the starting leaf.
    for (box::ParentLink link{start.link.parent, kWidth}; link.parent >= 0;
         link = tree_.nodes[link.parent].link)
      visit(link.parent, ~(1U << link.lane), packet);
  }

 private:
  [[nodiscard]] HWY_INLINE auto metric(Size q) const {
    return make_metric_(queries_.data + q * dim_or<D>(queries_.dim), queries_.dim);
  }

  HWY_NOINLINE void visit(Size number, std::uint32_t lanes, Packet packet) {
    const Tag<double> tag;
    const Tag<Packet> words;
    const box::Node& node = tree_.nodes[number];
    const double* boxes = tree_.boxes_of(number);
    // Lane i of `reached` holds, as raw bits, the Packet of the queries that reach child i.
    WideVec reached;
    WideVec least;
    reached.fill(hn::Zero(tag));
    least.fill(hn::Set(tag, kInf<double>));
    for (; packet != 0; packet &= packet - 1) {
      const int q = std::countr_zero(packet);
      WideVec bounds = metric(q).to_boxes(boxes);
      visitors_[q].take_whole_boxes(metric(q), node, boxes, lanes, bounds);
      const Doubles bit = hn::BitCast(tag, hn::Set(words, Packet{1} << q));
      const Doubles limit = hn::Set(tag, visitors_[q].limit);
      // A node has kWidth children, one in each SIMD lane, and a vector holds kStep of them.
      for (Size v = 0; v < kWidth / kStep; ++v) {
        reached[v] = hn::Or(reached[v], hn::IfThenElseZero(hn::Le(bounds[v], limit), bit));
        least[v] = hn::Min(least[v], bounds[v]);
      }
    }
    alignas(64) std::array<Packet, kWidth> packets;  // NOLINT(*-member-init)
    for (Size v = 0; v < kWidth / kStep; ++v)
      hn::Store(hn::BitCast(words, reached[v]), words, &packets[v * kStep]);
    lanes &= lanes_where(reached, [&](Doubles bits) HWY_ATTR {
      return hn::RebindMask(tag, hn::Ne(hn::BitCast(words, bits), hn::Zero(words)));
    });

    for (std::uint32_t left = lanes & node.leaves; left != 0; left &= left - 1) {
      const int lane = std::countr_zero(left);
      const Size block = node.child[lane];
      const Size count = node.count[lane];
      for (Packet rest = packets[lane] & ~seen_by(block); rest != 0; rest &= rest - 1) {
        const int q = std::countr_zero(rest);
        visitors_[q].scan(metric(q), block, count);
      }
    }
    for (lanes &= ~node.leaves; lanes != 0;) {
      const int lane = Visitor::kShrinks ? nearest_of(least, lanes) : std::countr_zero(lanes);
      lanes &= ~(1U << lane);
      visit(node.child[lane], ~0U, packets[lane]);
    }
  }

  /// The queries that have scanned this leaf already.
  [[nodiscard]] HWY_INLINE Packet seen_by(Size block) const {
    if (scanned_ == nullptr) return 0;
    const Tag<std::uint32_t> tag;
    const auto wanted = hn::Set(tag, static_cast<std::uint32_t>(block));
    Packet seen = 0;
    for (Size q = 0; q < kPacket; q += kLanes<std::uint32_t>)
      seen |= Packet{bits_of<std::uint32_t>(hn::Eq(hn::LoadU(tag, scanned_ + q), wanted))} << q;
    return seen;
  }

  const box::Tree& tree_;
  Rows queries_;
  Visitor* visitors_;
  const std::uint32_t* scanned_;
  MakeMetric make_metric_;
};

/// Searches one packet of queries, each with a visitor whose limit is fixed. Such a limit gains
/// nothing from a good starting leaf, so the queries need not lie near each other.
template <Size D, class Ball, class MakeMetric = MakeEuclidean<D>>
void traverse_balls(const box::Tree& tree, Rows packet, Ball* balls,
                    const MakeMetric& make_metric = {}) {
  PacketTraversal<D, Ball, MakeMetric>(tree, packet, balls, nullptr, make_metric)
      .from(tree.leaves[tree.locator.leaf_of(packet[0])], first_queries(packet.count));
}

/// Counts, for each query q, the points within limit_of(q) of it.
template <Size D, class MakeMetric = MakeEuclidean<D>>
void count_in_balls(const box::Tree& tree, Rows queries, const auto& limit_of, Size* counts,
                    const MakeMetric& make_metric = {}) {
  std::array<BallCount, kPacket> balls{};
  for (Size first = 0; first < queries.count; first += kPacket) {
    const Rows packet = queries.slice(first, std::min(first + kPacket, queries.count));
    for (Size q = 0; q < packet.count; ++q) balls[q] = {&tree, limit_of(first + q), 0};
    traverse_balls<D>(tree, packet, balls.data(), make_metric);
    for (Size q = 0; q < packet.count; ++q) counts[first + q] = balls[q].total;
  }
}

/// Whether `count` queries, whose starting leaves run from `first` to `last`, share enough of their
/// paths to be searched faster as a packet than one by one.
inline bool are_coherent(box::LeafOrGrid first, box::LeafOrGrid last, Size count) {
  return count >= 8 && std::abs(last - first) <= 4 * count;
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
