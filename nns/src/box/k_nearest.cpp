// Finds the k nearest points in a box tree, for k above 1.
//
// This is a search by radius, and keeps no heap. A query appends every point within its limit to an
// unsorted list, and ranks the list at the end. If the list grows long before that, it is cut back
// to the k nearest, and the limit drops to the k-th distance.
//
// The first limit is estimated from the answers to the queries before. If at least k points lie
// within it, they include the k nearest. Otherwise the query is searched again without the
// estimate, so a wrong one costs only time.

#include "box/radius_estimate.hpp"
#include "box/search.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "box/k_nearest.cpp"
#include <hwy/foreach_target.h>

#include "box/candidates-inl.hpp"
#include "box/traversal-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

/// The elements of scratch space on the stack, which are enough for one query of 200 neighbours.
constexpr Size kRoomOnStack = 1024;
constexpr Size kMaxKept = 1 << 18;

/// Scratch space. A small request is served from the stack, one for lists of up to kMaxKept from a
/// buffer that the thread keeps between searches, and a larger one from memory that is freed with
/// this object.
template <class T, Size Small>
class StackOrHeap {
 public:
  T* take(Size size) {
    if (size <= Small) return own_.data();
    thread_local AlignedVector<T> kept;
    return at_least(size <= Ranking::integers_for(kMaxKept) ? kept : huge_, size);
  }

 private:
  alignas(64) std::array<T, Small> own_;
  AlignedVector<T> huge_;
};

/// What the queries of a batch share.
struct BatchContext {
  const box::Tree& tree;
  const Ranking& ranking;
  Size k;
  /// The most points to read from one leaf. Only the first k of a leaf of duplicates can win.
  Size max_per_leaf;
  /// A list that reaches this size is cut back to k.
  Size full;
};

/// The visitor. It collects the points within the limit, and from time to time lowers the limit to
/// the k-th least distance.
struct NearestPoints : TakesNoWholeBoxes {
  static constexpr bool kShrinks = true;
  const BatchContext* context;
  const double* query;
  Candidates found;
  double limit;
  /// The size at which the limit is next lowered.
  Size tighten_at;

  template <Size D>
  HWY_INLINE void scan(const EuclideanMetric<D>& metric, Size block, Size count) {
    found.add(context->tree, metric, block, std::min(count, context->max_per_leaf), limit);
    if (found.size >= tighten_at) tighten<D>();
  }

  template <Size D>
  HWY_NOINLINE void tighten() {
    found.rank<D>(context->tree, query, context->k, context->ranking);
    limit = context->ranking.distance(context->k - 1);
    found.keep(context->ranking, context->k);
    tighten_at = context->full;
  }
};

/// Searches one batch. `limit` is the caller's squared radius, and `lists` has `room` slots for
/// each query of a packet.
template <Size D>
class KNearestSearch {
 public:
  KNearestSearch(const BatchContext& context, Rows queries, double limit,
                 const NearestOutput& output, std::uint32_t* lists, Size room)
      : context_(context),
        queries_(queries),
        limit_(limit),
        output_(output),
        lists_(lists),
        room_(room) {}

  box::Work run(Size packet) {
    const box::Locator& locator = context_.tree.locator;
    // The first query gives the estimate its starting value.
    search_alone(0, limit_);
    for (Size first = 1; first < queries_.count; first += packet) {
      const Size end = std::min(first + packet, queries_.count);
      if (are_coherent(locator.leaf_of(queries_[first]), locator.leaf_of(queries_[end - 1]),
                       end - first)) {
        search_packet(first, end);
        continue;
      }
      for (Size q = first; q < end; ++q) {
        if (!search_alone(q, std::min(limit_, estimate_.limit()))) search_alone(q, limit_);
      }
    }
    return work_;
  }

 private:
  [[nodiscard]] NearestPoints start(Size q, Size list, double tried) const {
    const Size tighten_at = tried < limit_ ? context_.full : context_.k;
    return {{}, &context_, queries_[q], {lists_ + room_ * list, 0}, tried, tighten_at};
  }

  /// Writes the answer of query q. Returns false instead if the limit `tried` was an estimate, and
  /// fewer than k points lay within it.
  bool finish(Size q, const NearestPoints& best, double tried) {
    const Size k = context_.k;
    if (best.found.size < k && tried < limit_) {
      estimate_.record_miss();
      return false;
    }
    const Size count = std::min(k, best.found.size);
    best.found.rank<D>(context_.tree, queries_[q], count, context_.ranking);
    context_.ranking.write(count, output_.indices + q * k, output_.squared_distances + q * k);
    for (Size rank = count; rank < k; ++rank) output_.set(q * k + rank, kMissing);
    estimate_.update(count == k ? context_.ranking.distance(k - 1) : limit_);
    return true;
  }

  HWY_NOINLINE bool search_alone(Size q, double tried) {
    const box::Tree& tree = context_.tree;
    NearestPoints best = start(q, 0, tried);
    SingleTraversal<D, NearestPoints>(tree, queries_[q], best, work_)
        .from(tree.leaves[tree.locator.leaf_of(queries_[q])]);
    return finish(q, best, tried);
  }

  void search_packet(Size first, Size end) {
    const box::Tree& tree = context_.tree;
    const double tried = std::min(limit_, estimate_.limit());
    std::array<NearestPoints, kPacket> best;  // NOLINT(*-member-init)
    for (Size q = first; q < end; ++q) best[q - first] = start(q, q - first, tried);
    PacketTraversal<D, NearestPoints>(tree, queries_.slice(first, end), best.data())
        .from(tree.leaves[tree.locator.leaf_of(queries_[(first + end) / 2])],
              first_queries(end - first));
    for (Size q = first; q < end; ++q) {
      if (!finish(q, best[q - first], tried)) search_alone(q, limit_);
    }
  }

  const BatchContext& context_;
  Rows queries_;
  double limit_;
  NearestOutput output_;
  std::uint32_t* lists_;
  Size room_;
  RadiusEstimate estimate_;
  box::Work work_;
};

}  // namespace

box::Work k_nearest_in_boxes(const box::Tree& tree, Rows queries, double squared_radius,
                             const NearestOutput& output) {
  const Size k = output.k;
  const Size full = tree.dim <= 3 ? 3 * k + 8 : 2 * k + 4;
  const Size max_per_leaf = std::max(k, tree.leaf_size);
  const Size list_room = full + max_per_leaf + kWidth;
  const Size room = Ranking::room_for(list_room);
  const Size packet =
      std::clamp<Size>(kMaxKept / list_room, 1, std::min(queries.count, kPacket / 2));
  StackOrHeap<double, Ranking::doubles_for(kRoomOnStack)> doubles;
  StackOrHeap<std::int32_t, Ranking::integers_for(kRoomOnStack)> integers;
  StackOrHeap<std::uint32_t, kRoomOnStack> slots;
  const Ranking ranking(room, doubles.take(Ranking::doubles_for(room)),
                        integers.take(Ranking::integers_for(room)));
  const BatchContext context{tree, ranking, k, max_per_leaf, full};
  box::Work work;
  with_fixed_dim<kMaxUnrolledDim>(tree.dim, [&]<Size D>(FixedDim<D>) HWY_ATTR {
    work = KNearestSearch<D>(context, queries, std::min(squared_radius, kNoLimit), output,
                             slots.take(packet * list_room), list_room)
               .run(packet);
  });
  return work;
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(k_nearest_in_boxes);

box::Work box::find_k_nearest(const Tree& tree, Rows queries, double squared_radius,
                              const NearestOutput& output) {
  return HWY_DYNAMIC_DISPATCH(k_nearest_in_boxes)(tree, queries, squared_radius, output);
}

}  // namespace quantree
#endif
