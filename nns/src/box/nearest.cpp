// Finds the single nearest point in a box tree. Each query first scans the leaf that the locator
// gives it, which usually makes its limit tight. Queries that lie near each other then finish as a
// packet, and the others one by one.

#include "box/search.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "box/nearest.cpp"
#include <hwy/foreach_target.h>

#include "box/traversal-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

/// The visitor. `row` is the best point so far, and `limit` its squared distance. Until a point is
/// found, `row` is -1, which as an unsigned number loses every tie.
struct NearestPoint : TakesNoWholeBoxes {
  static constexpr bool kShrinks = true;
  const box::Tree* tree;
  double limit;
  std::uint32_t row;

  static NearestPoint within(const box::Tree& tree, double limit) {
    return {{}, &tree, limit, static_cast<std::uint32_t>(kMissing.index)};
  }

  [[nodiscard]] Neighbor result() const {
    const auto index = static_cast<std::int32_t>(row);
    return index == kMissing.index ? kMissing : Neighbor{limit, index};
  }

  template <Size D>
  HWY_INLINE void scan(const EuclideanMetric<D>& metric, Size block, Size count) {
    // In few dimensions, needless arithmetic costs less than a branch, so kRun slots are always
    // measured. Those beyond the leaf hold other real points or padding, and do no harm.
    constexpr bool kFew = D == 2 || D == 3;
    const Tag<double> tag;
    // In a leaf of duplicates the first point wins, so the rest need not all be read.
    count = std::min(count, tree->leaf_size);
    for (Size done = 0; done < count; done += box::kRun, block += box::kRun / kWidth) {
      const Size blocks = ceil_div(kFew ? box::kRun : std::min(box::kRun, count - done), kWidth);
      std::array<WideVec, box::kRun / kWidth> distances;  // NOLINT(*-member-init)
      Doubles least = hn::Set(tag, kInf<double>);
      for (Size b = 0; b < blocks; ++b) {
        distances[b] = to_block(metric, *tree, block + b);
        least = hn::Min(least, least_of(distances[b]));
      }
      least = hn::MinOfLanes(tag, least);
      const double distance = hn::GetLane(least);
      if (!kFew && distance > limit) continue;
      std::uint32_t winners = 0;
      for (Size b = 0; b < blocks; ++b)
        winners |= lanes_at_most(distances[b], least) << (b * kWidth);
      const std::int32_t* rows = &tree->rows[block * kWidth];
      auto winner = static_cast<std::uint32_t>(rows[std::countr_zero(winners)]);
      while (HWY_UNLIKELY((winners &= winners - 1) != 0))
        winner = std::min<std::uint32_t>(winner, rows[std::countr_zero(winners)]);
      // Without a branch: the farther of the two rows becomes all ones, so the minimum is the
      // nearer one, or in a tie the lower.
      row = std::min(row | -static_cast<std::uint32_t>(distance < limit),
                     winner | -static_cast<std::uint32_t>(distance > limit));
      limit = std::min(limit, distance);
    }
  }
};

template <Size D>
HWY_NOINLINE Neighbor find_for_query(const box::Tree& tree, const double* query,
                                     box::LeafOrGrid start_leaf, double limit, box::Work& work) {
  NearestPoint best = NearestPoint::within(tree, limit);
  SingleTraversal<D, NearestPoint>(tree, query, best, work).from(tree.leaves[start_leaf]);
  return best.result();
}

template <Size D>
void find_for_packet(const box::Tree& tree, Rows queries, double limit, const NearestOutput& output,
                     box::Work& work) {
  std::array<box::LeafOrGrid, kPacket> start_leaves;  // NOLINT(*-member-init)
  tree.locator.leaves_of(queries, start_leaves.data());
  const auto [first, last] = std::ranges::minmax(span_of(start_leaves.data(), queries.count));
  if (!are_coherent(first, last, queries.count)) {
    for (Size q = 0; q < queries.count; ++q)
      output.set(q, find_for_query<D>(tree, queries[q], start_leaves[q], limit, work));
    return;
  }
  std::array<NearestPoint, kPacket> best;  // NOLINT(*-member-init)
  std::array<std::uint32_t, kPacket> scanned{};
  for (Size q = 0; q < queries.count; ++q) {
    const box::Leaf& start_leaf = tree.leaves[start_leaves[q]];
    best[q] = NearestPoint::within(tree, limit);
    best[q].scan(EuclideanMetric<D>(queries[q], tree.dim), scanned[q] = start_leaf.block,
                 start_leaf.count);
  }
  PacketTraversal<D, NearestPoint>(tree, queries, best.data(), scanned.data())
      .from(tree.leaves[start_leaves[queries.count / 2]], first_queries(queries.count));
  for (Size q = 0; q < queries.count; ++q) output.set(q, best[q].result());
}

}  // namespace

box::Work one_in_boxes(const box::Tree& tree, Rows queries, double squared_radius,
                       const NearestOutput& output) {
  const double limit = std::min(squared_radius, kNoLimit);
  box::Work work;
  with_fixed_dim<kMaxUnrolledDim>(tree.dim, [&]<Size D>(FixedDim<D>) HWY_ATTR {
    if (queries.count == 1) {
      const box::LeafOrGrid start_leaf = tree.locator.leaf_of(queries[0]);
      return output.set(0, find_for_query<D>(tree, queries[0], start_leaf, limit, work));
    }
    for (Size q = 0; q < queries.count; q += kPacket) {
      find_for_packet<D>(tree, queries.slice(q, std::min(q + kPacket, queries.count)), limit,
                         {1, output.indices + q, output.squared_distances + q}, work);
    }
  });
  return work;
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(one_in_boxes);

box::Work box::find_one(const Tree& tree, Rows queries, double squared_radius,
                        const NearestOutput& output) {
  return HWY_DYNAMIC_DISPATCH(one_in_boxes)(tree, queries, squared_radius, output);
}

}  // namespace quantree
#endif
