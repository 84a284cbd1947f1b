// The single nearest point: each lane keeps its best and second-best distance.

#include "qtree/tree.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "qtree/nearest_one.cpp"
#include <hwy/foreach_target.h>

#include "qtree/traversal-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

template <class T, Size D>
class BestOfEachLane {
 public:
  explicit BestOfEachLane(Group<T, D>& group) : group_(group) {}

  void clear() {
    const Tag<T> tag;
    for (Size i = 0; i < kGroup * kL; i += kL) {
      hn::Store(hn::Set(tag, kInf<T>), tag, &best_[i]);
      hn::Store(hn::Set(tag, kInf<T>), tag, &second_[i]);
    }
  }

  HWY_NOINLINE void scan(const Pair<T>* pairs, Size count) {
    switch (group_.leaf_slots()) {
      case kBlock:
        return scan_leaves<kBlock>(pairs, count);
      case 2 * kBlock:
        return scan_leaves<2 * kBlock>(pairs, count);
      default:
        return scan_leaves<0>(pairs, count);
    }
  }

  void tighten() {
    for (Size q = 0; q < group_.count(); q += kL)
      group_.set_reach(q, least_of_each(&best_[q * kL]));
    tight_ = true;
  }

  /// Writes the answers that the lanes decide, and lists the other queries in `undecided`.
  void finish(const qtree::Tree& tree, Rows points, Rows queries, const NearestOutput& output,
              Size first, std::vector<Size>& undecided) {
    const Tag<T> tag;
    const Size dim = group_.dim();
    if (!tight_) tighten();
    const std::int32_t* const rows = tree.rows.data();
    for (Size q = 0; q < queries.count; ++q) {
      const auto limit = hn::Set(tag, group_.reach[q] * group_.reach[q]);
      const auto measure = [&](std::uint32_t lanes) {
        const int lane = std::countr_zero(lanes);
        const std::int32_t row = rows[slots_[q * kL + lane] + lane];
        return Neighbor{squared_distance(queries.data + q * dim, points.data + row * dim, dim),
                        row};
      };
      std::uint32_t lanes = bits_of<T>(hn::Le(hn::Load(tag, &best_[q * kL]), limit));
      Neighbor best = measure(lanes);
      while (HWY_UNLIKELY((lanes &= lanes - 1) != 0)) best = std::min(best, measure(lanes));
      output.set(first + q, best);
      // A lane with two points in reach has forgotten where one of them is.
      if (HWY_UNLIKELY(!hn::AllFalse(tag, hn::Le(hn::Load(tag, &second_[q * kL]), limit)))) {
        undecided.push_back(first + q);
      }
    }
  }

 private:
  static constexpr Size kL = kLanes<T>;

  template <Size Slots>
  HWY_INLINE void scan_leaves(const Pair<T>* pairs, Size count) {
    const Tag<T> tag;
    const Tag<Word<T>> words;
    const Group<T, D> group = group_;  // A copy, which no store below can be thought to change.
    const Size slots = dim_or<Slots>(group.leaf_slots());
    for (Size i = 0; i < count; ++i) {
      const Size q = query_of(pairs[i]);
      const Size first = place_of(pairs[i]) * slots;
      auto best = hn::Load(tag, &best_[q * kL]);
      auto second = hn::Load(tag, &second_[q * kL]);
      auto where = hn::Load(words, &slots_[q * kL]);
      for (Size slot = first; slot < first + slots; slot += kL) {
        const auto distances = group.distances(q, slot);
        where = hn::IfThenElse(hn::RebindMask(words, hn::Lt(distances, best)),
                               hn::Set(words, static_cast<Word<T>>(slot)), where);
        second = hn::Min(second, hn::Max(best, distances));
        best = hn::Min(best, distances);
      }
      hn::Store(best, tag, &best_[q * kL]);
      hn::Store(second, tag, &second_[q * kL]);
      hn::Store(where, words, &slots_[q * kL]);
    }
    tight_ = false;
  }

  alignas(64) std::array<T, kGroup * kL> best_;
  alignas(64) std::array<T, kGroup * kL> second_;
  /// The first slot of the vector in which each lane met its best.
  alignas(64) std::array<Word<T>, kGroup * kL> slots_{};
  Group<T, D>& group_;
  bool tight_ = false;
};

template <class T, Size D>
void search(const qtree::Tree& tree, Rows points, Rows queries, const NearestOutput& output,
            std::vector<Size>& undecided) {
  Scratch<T>& scratch = thread_scratch<T>();
  Group<T, D> group(tree, scratch);
  BestOfEachLane<T, D> visitor(group);
  Traversal traversal(tree, scratch, group, visitor);
  for (Size first = 0; first < queries.count; first += kGroup) {
    const Rows part = queries.slice(first, std::min(first + kGroup, queries.count));
    group.load(part);
    visitor.clear();
    traversal.run();
    visitor.finish(tree, points, part, output, first, undecided);
  }
}

}  // namespace

void qtree_nearest_one(const qtree::Tree& tree, Rows points, Rows queries,
                       const NearestOutput& output, std::vector<Size>& undecided) {
  if (tree.in_double) return search<double, 0>(tree, points, queries, output, undecided);
  with_fixed_dim<kMaxFixedDim>(
      tree.dim, [&](auto dim) { search<float, dim()>(tree, points, queries, output, undecided); });
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(qtree_nearest_one);

void qtree::find_nearest_one(const Tree& tree, Rows points, Rows queries,
                             const NearestOutput& output) {
  std::vector<Size> undecided;
  HWY_DYNAMIC_DISPATCH(qtree_nearest_one)(tree, points, queries, output, undecided);
  if (undecided.empty()) return;

  std::vector<double> again;
  for (const Size q : undecided) again.insert(again.end(), queries[q], queries[q] + queries.dim);
  std::vector<std::int32_t> indices(undecided.size());
  std::vector<double> distances(undecided.size());
  find_nearest_k(tree, points, rows_of(again, queries.dim), {1, indices.data(), distances.data()});
  for (Size i = 0; i < std::ssize(undecided); ++i) {
    output.set(undecided[i], {distances[i], indices[i]});
  }
}

}  // namespace quantree
#endif
