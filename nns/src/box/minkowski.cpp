// The searches of minkowski.hpp. Those for neighbours, lists and counts run the traversals of
// traversal-inl.hpp with the metric of minkowski_metric-inl.hpp. The histogram of pairs has a
// traversal of its own, from the root down.

#include "box/minkowski.hpp"

#include <numeric>

#include "simd/sort.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "box/minkowski.cpp"
#include <hwy/foreach_target.h>

#include "box/candidates-inl.hpp"
#include "box/minkowski_metric-inl.hpp"
#include "box/traversal-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

using Numbers = std::array<double, kWidth>;

HWY_INLINE Numbers numbers_of(const WideVec& values) {
  Numbers numbers;  // NOLINT(*-member-init)
  for (Size v = 0; v < kWidth / kStep; ++v)
    hn::StoreU(values[v], Tag<double>(), &numbers[v * kStep]);
  return numbers;
}

/// A visitor that keeps the k nearest points in a heap.
struct HeapOfNearest : TakesNoWholeBoxes {
  const box::Tree* tree;
  NearestK* best;
  /// The most points to read from one leaf. Only the first k of a leaf of duplicates can win.
  Size max_per_leaf;
  double limit;

  HWY_INLINE void scan(const auto& metric, Size block, Size count) {
    for (const Size end = block + ceil_div(std::min(count, max_per_leaf), kWidth); block < end;
         ++block) {
      const WideVec values = to_block(metric, *tree, block);
      for (std::uint32_t lanes = ~0U;
           (lanes &= lanes_at_most(values, hn::Set(Tag<double>(), limit))) != 0;) {
        const int lane = nearest_of(values, lanes);
        lanes &= ~(1U << lane);
        best->offer({numbers_of(values)[lane], tree->rows[block * kWidth + lane]});
        limit = std::min(limit, best->bound());
      }
    }
  }
};

/// Adds the weight of each pair of a query and a point to the bin of its distance. If the nearest
/// and farthest positions of a box fall in the same bin, the box adds its total weight without
/// being opened. Each lane has its own sums, so that every instruction set adds in the same order.
class PairHistogram {
 public:
  PairHistogram(const box::Tree& tree, const box::Weights& weights, std::span<const double> limits)
      : tree_(tree), weights_(weights), limits_(limits), sums_((limits.size() + 1) * kWidth) {}

  /// Adds the pairs of one query with the points under node `number`. They are known to lie in the
  /// bins from `first` to `last`, inclusive.
  template <class Metric>
  HWY_NOINLINE void visit(const Metric& metric, double weight, Size number, Size first, Size last) {
    const box::Node& node = tree_.nodes[number];
    const WideVec bounds = metric.to_boxes(tree_.boxes_of(number));
    const Numbers near = numbers_of(bounds);
    const Numbers far = numbers_of(metric.to_far_corners(tree_.boxes_of(number)));
    for (std::uint32_t lanes = lanes_at_most(bounds, hn::Set(Tag<double>(), limits_.back()));
         lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const Size low = bin_of(near[lane], first, last);
      const Size high = bin_of(far[lane], first, last);
      if (low == high) {
        sums_[low * kWidth + lane] += weight * weights_.children[number][lane];
      } else if ((node.leaves >> lane & 1U) == 0) {
        visit(metric, weight, node.child[lane], low, high);
      } else {
        for (Size b = 0; b < ceil_div(node.count[lane], kWidth); ++b) {
          const Size block = node.child[lane] + b;
          add(to_block(metric, tree_, block), weight, block, low, high);
        }
      }
    }
  }

  [[nodiscard]] double sum(Size bin) const {
    return std::accumulate(&sums_[bin * kWidth], &sums_[(bin + 1) * kWidth], 0.0);
  }

 private:
  [[nodiscard]] HWY_INLINE Size bin_of(double power, Size first, Size last) const {
    // A binary search with no branch to mispredict.
    for (Size left = last - first; left > 0; left /= 2)
      first += limits_[first + left / 2] < power ? left - left / 2 : 0;
    return first;
  }

  /// Adds the pairs of one query with the points of a block. If few bins are possible, all lanes
  /// are compared with each limit in turn. Otherwise each lane does a binary search.
  HWY_INLINE void add(const WideVec& powers, double weight, Size block, Size first, Size last) {
    constexpr Size kMaxCompared = 24;
    const Tag<double> tag;
    const double* weights = &weights_.slots[block * kWidth];
    if (last - first > kMaxCompared) {
      const Numbers each = numbers_of(powers);
      for (Size lane = 0; lane < kWidth; ++lane)
        sums_[bin_of(each[lane], first, last) * kWidth + lane] += weight * weights[lane];
      return;
    }
    for (Size v = 0; v < kWidth / kStep; ++v) {
      Doubles left = hn::Mul(hn::Set(tag, weight), hn::Load(tag, weights + v * kStep));
      double* sum = &sums_[first * kWidth + v * kStep];
      for (Size bin = first; bin < last; ++bin, sum += kWidth) {
        const auto inside = hn::Le(powers[v], hn::Set(tag, limits_[bin]));
        hn::Store(hn::Add(hn::Load(tag, sum), hn::IfThenElseZero(inside, left)), tag, sum);
        left = hn::IfThenZeroElse(inside, left);
      }
      hn::Store(hn::Add(hn::Load(tag, sum), left), tag, sum);
    }
  }

  const box::Tree& tree_;
  const box::Weights& weights_;
  std::span<const double> limits_;
  /// kWidth sums for each bin, and for one more bin that takes the pairs beyond the last limit.
  AlignedVector<double> sums_;
};

}  // namespace

void nearest_by_norm(Norm norm, const box::Tree& tree, Rows queries, double limit,
                     const NearestOutput& output) {
  NearestK best(output.k);
  box::Work work;
  with_metric(norm, [&]<class MakeMetric>(const MakeMetric& make_metric) HWY_ATTR {
    for (Size q = 0; q < queries.count; ++q) {
      HeapOfNearest heap{{}, &tree, &best, std::max(output.k, tree.leaf_size), limit};
      SingleTraversal<0, HeapOfNearest, MakeMetric>(tree, queries[q], heap, work, make_metric)
          .from(tree.leaves[tree.locator.leaf_of(queries[q])]);
      best.flush(output, q);
    }
  });
  std::ranges::replace(span_of(output.indices, queries.count * output.k), kNoNeighbor.index,
                       kMissing.index);
}

void list_by_norm(Norm norm, const box::Tree& tree, Rows queries, const double* limits,
                  const std::int32_t* after, const ListSink& sink) {
  std::array<SlotList, kPacket> balls;
  std::vector<std::int32_t> rows;
  for (Size first = 0; first < queries.count; first += kPacket) {
    const Rows packet = queries.slice(first, std::min(first + kPacket, queries.count));
    for (Size q = 0; q < packet.count; ++q) balls[q].start(tree, limits[first + q]);
    with_metric(norm, [&](const auto& make_metric)
                          HWY_ATTR { traverse_balls<0>(tree, packet, balls.data(), make_metric); });
    for (Size q = 0; q < packet.count; ++q) {
      const Candidates found = balls[q].found;
      at_least(rows, found.size);
      Size count = 0;
      for (const std::uint32_t slot : span_of(found.slots, found.size)) {
        rows[count] = tree.rows[slot];
        count += tree.rows[slot] > after[first + q] ? 1 : 0;
      }
      sort_rows(span_of(rows.data(), count), rows.data());
      sink(first + q, span_of(rows.data(), count), {});
    }
  }
}

void count_by_norm(Norm norm, const box::Tree& tree, Rows queries, const double* limits,
                   Size* counts) {
  with_metric(norm, [&](const auto& make_metric) HWY_ATTR {
    count_in_balls<0>(
        tree, queries, [&](Size q) { return limits[q]; }, counts, make_metric);
  });
}

void tally_by_norm(Norm norm, const box::Tree& tree, Rows queries, const double* query_weights,
                   const box::Weights& weights, std::span<const double> limits, double* bins) {
  PairHistogram histogram(tree, weights, limits);
  with_metric(norm, [&](const auto& make_metric) HWY_ATTR {
    for (Size q = 0; q < queries.count; ++q) {
      histogram.visit(make_metric(queries[q], tree.dim), query_weights[q],
                      std::ssize(tree.nodes) - 1, 0, std::ssize(limits));
    }
  });
  for (Size bin = 0; bin < std::ssize(limits); ++bin) bins[bin] = histogram.sum(bin);
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(nearest_by_norm);
HWY_EXPORT(list_by_norm);
HWY_EXPORT(count_by_norm);
HWY_EXPORT(tally_by_norm);

box::Weights::Weights(const Tree& tree, std::span<const double> of_rows)
    : children(tree.nodes.size()) {
  slots.resize(tree.slots);
  for (const auto& [block, count, link] : tree.leaves) {
    for (Size slot = block * kWidth; slot < block * kWidth + count; ++slot) {
      slots[slot] = of_rows.empty() ? 1 : of_rows[tree.rows[slot]];
      children[link.parent][link.lane] += slots[slot];
    }
  }
  for (Size node = 0; node + 1 < std::ssize(tree.nodes); ++node) {
    const auto [parent, lane] = tree.nodes[node].link;
    children[parent][lane] = std::accumulate(children[node].begin(), children[node].end(), 0.0);
  }
}

void box::nearest_by(Norm norm, const Tree& tree, Rows queries, double limit,
                     const NearestOutput& output) {
  HWY_DYNAMIC_DISPATCH(nearest_by_norm)(norm, tree, queries, limit, output);
}

void box::list_by(Norm norm, const Tree& tree, Rows queries, const double* limits,
                  const std::int32_t* after, const ListSink& sink) {
  HWY_DYNAMIC_DISPATCH(list_by_norm)(norm, tree, queries, limits, after, sink);
}

void box::count_by(Norm norm, const Tree& tree, Rows queries, const double* limits, Size* counts) {
  HWY_DYNAMIC_DISPATCH(count_by_norm)(norm, tree, queries, limits, counts);
}

void box::tally_by(Norm norm, const Tree& tree, Rows queries, const double* query_weights,
                   const Weights& weights, std::span<const double> limits, double* bins) {
  HWY_DYNAMIC_DISPATCH(tally_by_norm)(norm, tree, queries, query_weights, weights, limits, bins);
}

}  // namespace quantree
#endif
