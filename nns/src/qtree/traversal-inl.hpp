// The one traversal of the quantization tree. Highway includes this file once per SIMD target.
//
// A group of queries moves through the tree together. Each step is a plain loop over a list of
// (query, node) or (query, leaf) pairs that the step before wrote, so no branch depends on a single
// query, and the latencies of different queries overlap.
#if defined(QUANTREE_TRAVERSAL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_TRAVERSAL_INL
#undef QUANTREE_TRAVERSAL_INL
#else
#define QUANTREE_TRAVERSAL_INL
#endif

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "qtree/tree.hpp"
#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

/// Queries in a group. More hide more latency, until their state outgrows the L1 cache.
constexpr int kGroupBits = 5;
constexpr Size kGroup = Size{1} << kGroupBits;

/// A node or leaf in the high bits, and the query that visits it in the low ones.
template <class T>
using Pair = Word<T>;
constexpr Size query_of(Size pair) {
  return pair & (kGroup - 1);
}
constexpr Size place_of(Size pair) {
  return pair >> kGroupBits;
}

/// Memory that a thread keeps from one search to the next.
template <class T>
struct Scratch {
  AlignedVector<T> queries;
  AlignedVector<T> costs;
  AlignedVector<Pair<T>> pairs;
};

template <class T>
Scratch<T>& thread_scratch() {
  thread_local Scratch<T> scratch;
  return scratch;
}

/// A group of queries in the frame of a tree, each with its reach: no point that could still be
/// part of its answer is farther than that, by any distance or bound computed in T.
template <class T, Size D>
class Group {
 public:
  using Limits = qtree::Precision<T>;

  Group(const qtree::Tree& tree, Scratch<T>& scratch)
      : tree_(&tree),
        leaves_(tree.arrays<T>().leaves.data()),
        dim_(tree.dim),
        leaf_slots_(tree.leaf_slots),
        queries_(at_least(scratch.queries, kGroup * tree.dim)) {}

  void load(Rows queries) {
    const double floor = Limits::kLeastSlack + tree_->frame.underflow();
    const double* __restrict centre = tree_->frame.centre.data();
    const double scale = tree_->frame.scale;
    count_ = queries.count;
    for (Size q = 0; q < queries.count; ++q) {
      T* query = queries_ + q * dim();
      double norm = 0;
      for (Size j = 0; j < dim(); ++j) {
        const double x = (queries.data[q * dim() + j] - centre[j]) * scale;
        norm += std::abs(x);
        query[j] = static_cast<T>(x);
      }
      // Rounding moves the query, and any point as near as the answer, by about kRoundoff · norm.
      // Two distances are compared, which makes four such moves.
      slack_[q] = static_cast<T>(5 * Limits::kRoundoff * norm + floor);
      if (HWY_UNLIKELY(norm > Limits::kFarthestQuery)) {
        std::fill_n(query, dim(), T{0});
        slack_[q] = Limits::kEverything;
      }
    }
    reach.fill(Limits::kEverything);
  }

  [[nodiscard]] Size count() const { return count_; }
  [[nodiscard]] Size dim() const { return dim_or<D>(dim_); }
  [[nodiscard]] Size leaf_slots() const { return leaf_slots_; }
  [[nodiscard]] const T* query(Size q) const { return queries_ + q * dim(); }

  /// The squared distances from query q to the vector of points that starts at `slot`.
  [[nodiscard]] HWY_INLINE Vec<T> distances(Size q, Size slot) const {
    const Size lane = kLanes<T> == kBlock ? 0 : slot & (kBlock - 1);
    return add_squared_distances<D>(hn::Zero(Tag<T>()), query(q),
                                    leaves_ + (slot - lane) * dim() + lane, dim());
  }

  /// Sets the reach of one vector of queries, given that the answer of each is no farther than a
  /// point at these computed squared distances.
  HWY_INLINE void set_reach(Size first, Vec<T> squared_distances) {
    const Tag<T> tag;
    const auto widened =
        hn::MulAdd(hn::Sqrt(squared_distances), hn::Set(tag, Limits::inflation(dim())),
                   hn::Load(tag, &slack_[first]));
    hn::Store(hn::Min(widened, hn::Set(tag, Limits::kEverything)), tag, &reach[first]);
  }

  /// The same for one query, from a plain distance.
  void set_reach_of(Size q, double distance) {
    reach[q] = static_cast<T>(
        std::min<double>(distance * Limits::inflation(dim()) + slack_[q], Limits::kEverything));
  }

  alignas(64) std::array<T, kGroup> reach{};

 private:
  alignas(64) std::array<T, kGroup> slack_{};
  const qtree::Tree* tree_;
  const T* leaves_;
  Size dim_;
  Size leaf_slots_;
  T* queries_;
  Size count_ = 0;
};

/// Hands a visitor every leaf that may hold a point within a query's reach, nearest leaf first.
/// The visitor has scan(pairs, count), and tighten() to lower the reaches by what it has seen.
/// If it has enter(pairs, count), it is also told of the nodes.
template <class T, Size D, class Visitor>
class Traversal {
 public:
  Traversal(const qtree::Tree& tree, Scratch<T>& scratch, Group<T, D>& group, Visitor& visitor)
      : nodes_(tree.nodes.data()),
        sites_(tree.arrays<T>().sites.data()),
        tables_(tree.arrays<T>().tables.data()),
        group_(group),
        visitor_(visitor),
        stride_(tree.max_width),
        probe_(static_cast<T>(tree.shape.probe)),
        costs_(at_least(scratch.costs, tree.depth * kGroup * stride_)),
        leaf_pairs_(at_least(scratch.pairs, (tree.depth + 1) * list_size())) {}

  void run() {
    std::array<Pair<T>, kGroup> roots;
    for (Size q = 0; q < kGroup; ++q) roots[q] = static_cast<Pair<T>>(q);
    untightened_ = kGroup;
    visit(roots.data(), group_.count(), 0);
  }

 private:
  using Limits = qtree::Precision<T>;
  static constexpr Size kL = kLanes<T>;

  /// Up to kGroup visits of nodes at one depth, and the children that they have chosen.
  struct Step {
    const Pair<T>* pairs;
    Size count;
    Size depth;
    T* costs;  ///< For each visit, g of every child.
    Pair<T>* node_pairs;
    Size nodes = 0;
    Size leaves = 0;
    alignas(64) std::array<Word<T>, kGroup> nearest;
  };

  [[nodiscard]] Size list_size() const { return kGroup * stride_ + kBlock; }

  void visit(const Pair<T>* pairs, Size count, Size depth) {
    Step step;
    step.pairs = pairs;
    step.count = count;
    step.depth = depth;
    step.costs = costs_ + depth * kGroup * stride_;
    step.node_pairs = leaf_pairs_ + (depth + 1) * list_size();
    if constexpr (requires { visitor_.enter(pairs, count); }) visitor_.enter(pairs, count);
    measure(step);
    choose_nearest(step);
    follow(step);
    if (probe_ > 0) {
      choose_within_reach<true, true>(step);
      follow(step);
      choose_within_reach<false, false>(step);
    } else {
      choose_within_reach<true, false>(step);
    }
    follow(step);
  }

  /// Computes g for every child, and finds the least. The child's number replaces the low bits of
  /// g, so one minimum tracks both. That may pick a child that is not quite the nearest, which is
  /// harmless: the bounds hold from any child.
  HWY_INLINE void measure(Step& step) {
    const Tag<T> tag;
    const Tag<Word<T>> words;
    const Size dim = group_.dim();
    const auto low_bits =
        hn::Set(words, static_cast<Word<T>>(std::bit_ceil(static_cast<std::size_t>(stride_)) - 1));
    const T* const sites = sites_;
    for (Size i = 0; i < step.count; ++i) {
      const qtree::Node& node = nodes_[place_of(step.pairs[i])];
      const T* __restrict query = group_.query(query_of(step.pairs[i]));
      const T* block = sites + node.sites;
      T* __restrict costs = step.costs + i * stride_;
      const T* const end = costs + node.width;
      auto child = hn::Iota(words, 0);
      auto least = hn::Set(words, std::numeric_limits<Word<T>>::max());
      do {
        for (Size lane = 0; lane < kBlock; lane += kL) {
          const auto cost = add_squared_distances<D>(hn::Load(tag, block + lane), query,
                                                     block + kBlock + lane, dim);
          hn::Store(cost, tag, costs + lane);
          least = hn::Min(least, hn::Or(hn::AndNot(low_bits, hn::BitCast(words, cost)), child));
          child = hn::Add(child, hn::Set(words, kL));
        }
        block += (dim + 1) * kBlock;
        costs += kBlock;
      } while (costs < end);
      hn::Store(least, words, &keys_[i * kL]);
    }
    for (Size i = 0; i < step.count; i += kL) {
      hn::Store(hn::And(least_of_each(&keys_[i * kL]), low_bits), words, &step.nearest[i]);
    }
  }

  HWY_INLINE void choose_nearest(Step& step) {
    Size nodes = 0;
    Size leaves = 0;
    for (Size i = 0; i < step.count; ++i) {
      const qtree::Node& node = nodes_[place_of(step.pairs[i])];
      const auto pair = static_cast<Pair<T>>((node.first_child + step.nearest[i]) * kGroup +
                                             query_of(step.pairs[i]));
      if (node.over_leaves) {
        leaf_pairs_[leaves++] = pair;
      } else {
        step.node_pairs[nodes++] = pair;
      }
    }
    step.nodes = nodes;
    step.leaves = leaves;
  }

  /// Lists the other children whose bound is within reach.
  template <bool FromCosts, bool Probing>
  HWY_INLINE void choose_within_reach(Step& step) {
    const Tag<T> tag;
    const Tag<Word<T>> words;
    const Tag<hwy::MakeUnsigned<T>> bits;
    const auto lanes = hn::ShiftLeft<kGroupBits>(hn::Iota(words, 0));
    const T inflation = Limits::inflation(group_.dim());
    const T* const tables = tables_;
    Pair<T>* node_end = step.node_pairs;
    Pair<T>* leaf_end = leaf_pairs_;
    for (Size i = 0; i < step.count; ++i) {
      const qtree::Node& node = nodes_[place_of(step.pairs[i])];
      const Size q = query_of(step.pairs[i]);
      const Size width = node.width;
      const bool over_leaves = node.over_leaves;
      T* costs = step.costs + i * stride_;
      const T* row = tables + node.table + step.nearest[i] * width;
      const auto own = hn::Set(tag, costs[step.nearest[i]] * inflation);
      const auto reach = hn::Set(
          tag, Probing ? probe_ * std::min(group_.reach[q], 2 * std::sqrt(costs[step.nearest[i]]))
                       : group_.reach[q]);
      auto pairs =
          hn::Add(lanes, hn::Set(words, static_cast<Pair<T>>(node.first_child * kGroup + q)));
      Pair<T>* end = over_leaves ? leaf_end : node_end;
      Size b = 0;
      do {
        auto bound = hn::Load(tag, costs + b);
        if constexpr (FromCosts) {
          const auto margin = hn::Load(tag, row + b);
          const auto inverse =
              hn::BitCast(tag, hn::ShiftLeft<4 * sizeof(T)>(hn::BitCast(bits, margin)));
          bound = hn::MulAdd(hn::Sub(bound, own), inverse, margin);
        }
        const auto near = hn::Le(bound, reach);
        if constexpr (Probing) {
          hn::Store(hn::IfThenElse(near, hn::Set(tag, kInf<T>), bound), tag, costs + b);
        }
        end += append_if<Pair<T>>(pairs, near, end);
        pairs = hn::Add(pairs, hn::Set(words, kL * kGroup));
        b += kL;
      } while (b < width);
      (over_leaves ? leaf_end : node_end) = end;
    }
    step.nodes = node_end - step.node_pairs;
    step.leaves = leaf_end - leaf_pairs_;
  }

  /// Scans the chosen leaves and visits the chosen nodes.
  HWY_INLINE void follow(const Step& step) {
    if (step.leaves > 0) {
      visitor_.scan(leaf_pairs_, step.leaves);
      untightened_ += step.leaves;
    }
    for (Size i = 0; i < step.nodes; i += kGroup) {
      visit(step.node_pairs + i, std::min(kGroup, step.nodes - i), step.depth + 1);
    }
    if (untightened_ >= kGroup) {  // Tightening costs about as much as a few leaves per query.
      visitor_.tighten();
      untightened_ = 0;
    }
  }

  alignas(64) std::array<Word<T>, kGroup * kL> keys_{};
  const qtree::Node* nodes_;
  const T* sites_;
  const T* tables_;
  Group<T, D>& group_;
  Visitor& visitor_;
  Size stride_;
  T probe_;
  T* costs_;
  Pair<T>* leaf_pairs_;  ///< Followed by a list of node pairs for each depth.
  Size untightened_ = 0;
};

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
