// The paths of queries through a box tree. Highway includes this file once per SIMD target.
#if defined(QUANTREE_BOX_WALK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_BOX_WALK_INL
#undef QUANTREE_BOX_WALK_INL
#else
#define QUANTREE_BOX_WALK_INL
#endif

#include "box/ruler-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

// Both kinds of path show a query's visitor every leaf whose box is within its limit. They start
// near the query and climb, so the limit is tight before the large boxes are met. A visitor has:
//   limit, a squared distance;
//   kShrinks, whether a scan may lower the limit, so that near children should come first;
//   scan(ruler, block, count), for a leaf;
//   sift(ruler, node, boxes, lanes, bounds), which may deal with some of the children in `lanes`
//   itself, and set their bounds to infinity.

struct SiftsNothing {
  static void sift(const auto& /*ruler*/, const box::Node& /*node*/, const double* /*boxes*/,
                   std::uint32_t /*lanes*/, Row& /*bounds*/) {}
};

/// Counts a box that lies inside the ball without opening it.
struct BallCount {
  static constexpr bool kShrinks = false;
  const box::Tree* tree;
  double limit;
  Size total;

  HWY_INLINE void sift(const auto& ruler, const box::Node& node, const double* boxes,
                       std::uint32_t lanes, Row& bounds) {
    const std::uint32_t inside =
        lanes & lanes_at_most(ruler.to_far_corners(boxes), hn::Set(Tag<double>(), limit));
    std::int32_t sum = 0;
    for (Size lane = 0; lane < kWidth; ++lane)
      sum += node.count[lane] & -static_cast<std::int32_t>(inside >> lane & 1U);
    total += sum;
    bounds = keep_lanes(bounds, ~inside);
  }

  HWY_INLINE void scan(const auto& ruler, Size block, Size count) {
    const double* points = tree->blocks.data() + block * ruler.dim() * kWidth;
    const Doubles most = hn::Set(Tag<double>(), limit);
    Size sum = 0;
    for (Size i = 0; i < count; i += kWidth)
      sum += std::popcount(lanes_at_most(ruler.to_points(points + i * ruler.dim()), most));
    total += sum;
  }
};

/// Makes the ruler of a query. Another such class gives a path another metric.
template <Size D>
struct EuclideanRulers {
  HWY_INLINE Ruler<D> operator()(const double* query, Size dim) const { return {query, dim}; }
};

/// The path of one query, nearest child first. It does not sift.
template <Size D, class Visitor, class Rulers = EuclideanRulers<D>>
class Walk {
 public:
  HWY_INLINE Walk(const box::Tree& tree, const double* query, Visitor& visitor, box::Work& work,
                  const Rulers& rulers = {})
      : ruler_(rulers(query, tree.dim)), tree_(tree), visitor_(visitor), work_(work) {}

  HWY_INLINE void from(const box::Leaf& home) {
    prefetch(home.place.parent);
    scan(home.block, home.count);
    for (box::Place place = home.place; place.parent >= 0; place = tree_.nodes[place.parent].place)
      visit(place.parent, ~(1U << place.lane));
  }

 private:
  HWY_INLINE void scan(Size block, Size count) {
    ++work_.leaves;
    work_.points += std::min(count, tree_.leaf_size);
    visitor_.scan(ruler_, block, count);
  }

  HWY_INLINE void prefetch(Size node) const {
    __builtin_prefetch(&tree_.nodes[node].place);
    for (Size line = 0; line < 2 * D; ++line)
      __builtin_prefetch(tree_.boxes_of(node) + line * kWidth);
  }

  HWY_NOINLINE void descend(Size number) { visit(number, ~0U); }

  HWY_INLINE void visit(Size number, std::uint32_t lanes) {
    const Tag<double> tag;
    ++work_.nodes;
    const box::Node& node = tree_.nodes[number];
    const double* boxes = tree_.boxes.data() + number * ruler_.dim() * 2 * kWidth;
    const Row bounds = ruler_.to_boxes(boxes);
    while ((lanes &= lanes_at_most(bounds, hn::Set(tag, visitor_.limit))) != 0) {
      const int lane = nearest_of(bounds, lanes);
      lanes &= ~(1U << lane);
      (node.leaves >> lane & 1U) != 0 ? scan(node.child[lane], node.count[lane])
                                      : descend(node.child[lane]);
    }
  }

  std::invoke_result_t<Rulers, const double*, Size> ruler_;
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

/// The joint path of a packet of queries that lie near each other. At each node and leaf, a loop
/// takes the queries that reach it. They share the mispredicted branches, which cost more than the
/// arithmetic.
template <Size D, class Visitor, class Rulers = EuclideanRulers<D>>
class Sweep {
 public:
  /// `homes`, if given, has kPacket entries: the block of a leaf that each query has scanned.
  Sweep(const box::Tree& tree, Rows queries, Visitor* visitors,
        const std::uint32_t* homes = nullptr, const Rulers& rulers = {})
      : tree_(tree), queries_(queries), visitors_(visitors), homes_(homes), rulers_(rulers) {}

  HWY_NOINLINE void from(const box::Leaf& start, Packet packet) {
    for (box::Place place{start.place.parent, kWidth}; place.parent >= 0;
         place = tree_.nodes[place.parent].place)
      visit(place.parent, ~(1U << place.lane), packet);
  }

 private:
  [[nodiscard]] HWY_INLINE auto ruler(Size q) const {
    return rulers_(queries_.data + q * dim_or<D>(queries_.dim), queries_.dim);
  }

  HWY_NOINLINE void visit(Size number, std::uint32_t lanes, Packet packet) {
    const Tag<double> tag;
    const Tag<Packet> words;
    const box::Node& node = tree_.nodes[number];
    const double* boxes = tree_.boxes_of(number);
    Row reached;  // The bits of each lane are a packet.
    Row least;
    reached.fill(hn::Zero(tag));
    least.fill(hn::Set(tag, kInf<double>));
    for (; packet != 0; packet &= packet - 1) {
      const int q = std::countr_zero(packet);
      Row bounds = ruler(q).to_boxes(boxes);
      visitors_[q].sift(ruler(q), node, boxes, lanes, bounds);
      const Doubles bit = hn::BitCast(tag, hn::Set(words, Packet{1} << q));
      const Doubles limit = hn::Set(tag, visitors_[q].limit);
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
        visitors_[q].scan(ruler(q), block, count);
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
    if (homes_ == nullptr) return 0;
    const Tag<std::uint32_t> tag;
    const auto wanted = hn::Set(tag, static_cast<std::uint32_t>(block));
    Packet seen = 0;
    for (Size q = 0; q < kPacket; q += kLanes<std::uint32_t>)
      seen |= Packet{bits_of<std::uint32_t>(hn::Eq(hn::LoadU(tag, homes_ + q), wanted))} << q;
    return seen;
  }

  const box::Tree& tree_;
  Rows queries_;
  Visitor* visitors_;
  const std::uint32_t* homes_;
  Rulers rulers_;
};

/// Whether queries that start from these leaves share enough of their paths to repay a sweep.
inline bool lie_together(box::Home first, box::Home last, Size count) {
  return count >= 8 && std::abs(last - first) <= 4 * count;
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
