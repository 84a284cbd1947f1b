// Collects the points of a box tree that lie within a query's limit, and ranks them by distance.
// The searches for the k nearest and for all points within a radius are built from these parts.
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_BOX_CANDIDATES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_BOX_CANDIDATES_INL
#undef QUANTREE_BOX_CANDIDATES_INL
#else
#define QUANTREE_BOX_CANDIDATES_INL
#endif

#include "box/traversal-inl.hpp"
#include "simd/ranking-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

/// For each bit mask of the lanes of a block, the numbers of its set lanes, in order.
alignas(32) inline constexpr auto kLanesOfSet = [] {
  std::array<std::int32_t, kWidth << kWidth> table{};
  for (Size set = 0; set < Size{1} << kWidth; ++set) {
    for (Size lane = 0, next = set * kWidth; lane < kWidth; ++lane) {
      if ((set >> lane & 1) != 0) table[next++] = static_cast<std::int32_t>(lane);
    }
  }
  return table;
}();

/// A list of points, given by their slots. It does not own its memory. It stores no distances,
/// since measuring the few points that pass a second time is cheaper than compacting the distances
/// of every block.
struct Candidates {
  std::uint32_t* slots;
  Size size;

  /// Appends the points within `limit` from the blocks that hold the first `count` points of a
  /// leaf. The list must have room for those blocks in full.
  HWY_INLINE void add(const box::Tree& tree, const auto& metric, Size block, Size count,
                      double limit) {
    const hn::RebindToUnsigned<KeyTag> tag;
    auto first = hn::Set(tag, static_cast<std::uint32_t>(block * kWidth));
    std::uint32_t* next = slots + size;
    for (Size i = 0; i < count; i += kWidth, first = hn::Add(first, hn::Set(tag, kWidth))) {
      const std::uint32_t near =
          lanes_at_most(to_block(metric, tree, block++), hn::Set(Tag<double>(), limit));
      for (Size v = 0; v < kWidth; v += kKeyLanes) {
        const Keys lanes = hn::Load(KeyTag(), &kLanesOfSet[near * kWidth + v]);
        hn::StoreU(hn::Add(first, hn::BitCast(tag, lanes)), tag, next + v);
      }
      next += std::popcount(near);
    }
    size = next - slots;
  }

  /// Measures the points, and ranks the `keep` nearest.
  template <Size D>
  HWY_NOINLINE void rank(const box::Tree& tree, const double* query, Size keep,
                         const Ranking& ranking) const {
    std::array<double, std::max<Size>(D, 1)> copy{};  // It stays in registers.
    std::copy_n(query, D, copy.begin());
    const double* from = D > 0 ? copy.data() : query;
    double* distances = ranking.distances();
    std::int32_t* rows = ranking.rows();
    const std::int32_t* all_rows = tree.rows.data();
    tree.with_blocks([&](const auto* blocks) HWY_ATTR {
      for (Size i = 0; i < size; ++i) {
        distances[i] = to_slot<D>(from, blocks, slots[i], tree.dim);
        rows[i] = all_rows[slots[i]];
      }
    });
    ranking.sort(size, keep);
  }

  /// Cuts the list that was just ranked down to its `count` nearest. That spoils the ranking.
  void keep(const Ranking& ranking, Size count) {
    std::int32_t* places = ranking.places();
    for (Size i = 0; i < count; ++i) places[i] = static_cast<std::int32_t>(slots[places[i]]);
    std::copy_n(places, size = count, slots);
  }
};

/// A visitor that lists all the points within a fixed limit.
struct SlotList : TakesNoWholeBoxes {
  static constexpr bool kShrinks = false;
  const box::Tree* tree = nullptr;
  double limit = 0;
  Candidates found{};
  std::vector<std::uint32_t> memory;

  void start(const box::Tree& its_tree, double its_limit) {
    tree = &its_tree;
    limit = its_limit;
    found.size = 0;
  }

  HWY_INLINE void scan(const auto& metric, Size block, Size count) {
    if (found.size + count + kWidth > std::ssize(memory))
      found.slots = at_least(memory, 2 * (found.size + count) + 256);
    found.add(*tree, metric, block, count, limit);
  }
};

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
