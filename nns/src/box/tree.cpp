// Builds the box tree of tree.hpp from the binary tree that partition.cpp makes. It collapses the
// binary levels into nodes of up to kWidth children, copies the points into blocks, and computes
// the bounding boxes from the leaves up.

#include "box/tree.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "box/partition.hpp"
#include "checks.hpp"
#include "fixed_dim.hpp"
#include "query/collectors.hpp"

namespace quantree::box {
namespace {

constexpr Size kNodesPerTask = 16;

/// Collapses a binary tree into wide nodes, from the leaves up. It keeps a stack of groups of
/// siblings, one group for each finished binary subtree. Where the binary tree joins two subtrees,
/// their groups merge if they fit in one node. Otherwise each group of several gets a parent, and
/// the two subtrees that remain form the new group.
class NodeCollapser {
 public:
  explicit NodeCollapser(Tree& tree) : tree_(tree) {}

  /// Takes the next leaf from the left. `joins` is that of Partition::BinaryLeaf.
  void add(LeafOrGrid leaf, std::int32_t joins) {
    pending_.push_back({leaf, tree_.leaves[leaf].count});
    sibling_counts_.push_back(1);
    for (; joins > 0; --joins) {
      const Size right = sibling_counts_.back();
      sibling_counts_.pop_back();
      Size& left = sibling_counts_.back();
      if (left + right <= kWidth) {
        left += right;
        continue;
      }
      const Size first = std::ssize(pending_) - left - right;
      const Subtree one = left == 1 ? pending_[first] : add_parent(first, left);
      pending_[first + 1] = right == 1 ? pending_.back() : add_parent(first + left, right);
      pending_[first] = one;
      pending_.resize(first + 2);
      left = 2;
    }
  }

  void add_root() { add_parent(0, std::ssize(pending_)); }

 private:
  struct Subtree {
    /// A leaf's number, or the complement of a node's.
    std::int32_t id;
    std::int32_t count;
  };

  /// Makes a node whose children are the entries of pending_ from `first` on.
  Subtree add_parent(Size first, Size children) {
    const auto number = static_cast<std::int32_t>(tree_.nodes.size());
    Node& node = tree_.nodes.emplace_back(Node{{}, {}, {-1, 0}, 0});
    std::int32_t total = 0;
    for (std::int32_t lane = 0; lane < children; ++lane) {
      const auto [id, count] = pending_[first + lane];
      (id < 0 ? tree_.nodes[~id].link : tree_.leaves[id].link) = {number, lane};
      node.child[lane] = id < 0 ? ~id : tree_.leaves[id].block;
      node.leaves |= (id < 0 ? 0U : 1U) << lane;
      total += node.count[lane] = count;
    }
    return {~number, total};
  }

  Tree& tree_;
  /// The subtrees that have no parent yet, from left to right.
  std::vector<Subtree> pending_;
  /// The size of each group of siblings in pending_.
  std::vector<Size> sibling_counts_;
};

/// Copies `Axes` coordinates of a leaf's points to its blocks, starting at coordinate `from`, and
/// writes their ranges to the leaf's box.
template <Size Axes, class T>
void fit_axes(const Tree& tree, RowsOf<T> points, T* blocks, Size block, Size count, Size from,
              double* box) {
  constexpr T kFar = std::numeric_limits<T>::infinity();
  const std::int32_t* rows = &tree.rows[block * kWidth];
  const Size stride = tree.dim * kWidth;
  T* columns = blocks + block * stride + from * kWidth;
  std::array<T, Axes> low{};
  std::array<T, Axes> high{};
  low.fill(kFar);
  high.fill(-kFar);
  for (Size j = 0; j < Axes; ++j)
    std::fill_n(columns + (count - 1) / kWidth * stride + j * kWidth, kWidth, kFar);
  for (std::size_t i = 0; i < static_cast<std::size_t>(count); ++i) {
    const T* point = points[rows[i]] + from;
    T* column = columns + i / kWidth * stride + i % kWidth;
    for (Size j = 0; j < Axes; ++j) {
      const T x = point[j];
      column[j * kWidth] = x;
      low[j] = std::min(low[j], x);
      high[j] = std::max(high[j], x);
    }
  }
  for (Size j = 0; j < Axes; ++j) {
    box[2 * (from + j) * kWidth] = low[j];
    box[(2 * (from + j) + 1) * kWidth] = high[j];
  }
}

/// Fills the blocks and boxes of those children of a node that are leaves.
template <class T>
void fit_leaves(const Tree& tree, RowsOf<T> points, T* blocks, Size number) {
  const Node& node = tree.nodes[number];
  double* boxes = tree.boxes_of(number);
  std::fill_n(boxes, 2 * kWidth * tree.dim, kInfinity);
  for (std::uint32_t left = node.leaves; left != 0; left &= left - 1) {
    const int lane = std::countr_zero(left);
    // The rows of the next leaf follow those of this one, but their points may lie anywhere.
    const Size next = (node.child[lane] + ceil_div(node.count[lane], kWidth)) * kWidth;
    for (Size i = 0; i < kRun; ++i) __builtin_prefetch(points[tree.rows[next + i]]);
    for (Size from = 0; from < tree.dim; from += 4) {
      with_fixed_dim<4>(std::min<Size>(4, tree.dim - from), [&]<Size Axes>(FixedDim<Axes>) {
        fit_axes<dim_or<Axes>(1)>(tree, points, blocks, node.child[lane], node.count[lane], from,
                                  boxes + lane);
      });
    }
  }
}

/// The low and high ends of the box around a node's children, along one axis.
std::pair<double, double> ends_of(const Tree& tree, Size number, Size axis) {
  const double* ends = tree.boxes_of(number) + axis * 2 * kWidth;
  double low = kInfinity;
  double high = -kInfinity;
  for (Size lane = 0; lane < kWidth; ++lane) {
    low = std::min(low, ends[lane]);
    high = std::max(high, ends[kWidth + (tree.nodes[number].count[lane] > 0 ? lane : 0)]);
  }
  return {low, high};
}

void fit_in_parent(const Tree& tree, Size number) {
  const auto [parent, lane] = tree.nodes[number].link;
  double* box = tree.boxes_of(parent) + lane;
  for (Size j = 0; j < tree.dim; ++j, box += 2 * kWidth)
    std::tie(box[0], box[kWidth]) = ends_of(tree, number, j);
}

/// Stores the points in `blocks`, which it makes if they are not there, and computes the boxes.
template <class T>
void fit(Tree& tree, RowsOf<T> points, Buffer<T>& blocks, const Threads& threads) {
  if (!blocks) {
    blocks = Buffer<T>((tree.slots + kRun) * tree.dim);
    std::fill_n(&blocks[tree.slots * tree.dim], kRun * tree.dim,
                std::numeric_limits<T>::infinity());
  }
  const Size nodes = std::ssize(tree.nodes);
  threads.for_ranges(nodes, kNodesPerTask, [&](Size begin, Size end) {
    for (Size node = begin; node < end; ++node) fit_leaves(tree, points, blocks.data(), node);
  });
  for (Size node = 0; node + 1 < nodes; ++node) fit_in_parent(tree, node);
  double sum = 0;
  for (Size j = 0; j < tree.dim; ++j) {
    const auto [low, high] = ends_of(tree, nodes - 1, j);
    sum += (high - low) * (high - low);
  }
  tree.diagonal = std::sqrt(sum);
}

/// Makes the leaves and the nodes of a partition, and gives each slot its row from `order`.
void lay_out(Tree& tree, Partition parts, const std::int32_t* order, const Threads& threads) {
  tree.locator = std::move(parts.locator);
  tree.leaves.reserve(parts.leaves.size());
  tree.nodes.reserve(parts.leaves.size() / 4 + 1);
  std::vector<std::int32_t> starts{0};
  starts.reserve(parts.leaves.size() + 1);
  NodeCollapser collapser(tree);
  for (const auto [count, joins] : parts.leaves) {
    tree.leaves.push_back({static_cast<std::uint32_t>(tree.slots / kWidth), count, {}});
    collapser.add(static_cast<LeafOrGrid>(tree.leaves.size() - 1), joins);
    starts.push_back(starts.back() + count);
    tree.slots += ceil_div(count, kWidth) * kWidth;
  }
  collapser.add_root();
  if (tree.slots > std::numeric_limits<std::uint32_t>::max())
    refuse("leaves of {} are too small for a box tree of {} points", tree.leaf_size, starts.back());

  tree.boxes = Buffer<double>(std::ssize(tree.nodes) * 2 * kWidth * tree.dim);
  tree.rows = Buffer<std::int32_t>(tree.slots + kRun);
  std::fill_n(&tree.rows[tree.slots], kRun, 0);
  threads.for_ranges(std::ssize(tree.leaves), kNodesPerTask * kWidth, [&](Size begin, Size end) {
    for (Size i = begin; i < end; ++i) {
      const Leaf& leaf = tree.leaves[i];
      std::int32_t* own = &tree.rows[leaf.block * kWidth];
      std::fill_n(own + (leaf.count - 1) / kWidth * kWidth, kWidth, 0);
      std::copy_n(&order[starts[i]], leaf.count, own);
    }
  });
}

template <class T>
void build(Tree& tree, RowsOf<T> points, Buffer<T>& blocks, const Threads& threads) {
  OrderedPoints<T> ordered{points, {}, {}, {}};
  Partition parts = partition(ordered, tree.leaf_size, threads);
  lay_out(tree, std::move(parts), ordered.order.data(), threads);
  ordered.order = {};
  fit(tree, ordered.points, blocks, threads);
  // If the partition worked on a copy of the points, translate its rows back to the caller's.
  if (!ordered.copy) return;
  threads.for_ranges(tree.slots, 1 << 14, [&](Size begin, Size end) {
    for (Size slot = begin; slot < end; ++slot) tree.rows[slot] = ordered.sources[tree.rows[slot]];
  });
}

}  // namespace

Size usual_leaf_size(AnyRows points) {
  // Up to this many points make a single leaf, since scanning them is quicker than sorting them.
  constexpr Size kOneLeaf = 128;
  // Whoever has so many floats minds the memory, and longer leaves need fewer boxes and less
  // padding.
  constexpr Size kManyFloats = Size{1} << 21;
  if (points.count <= kOneLeaf) return kOneLeaf;
  if (points.floats != nullptr && points.count > kManyFloats) return 3 * kRun;
  return points.dim <= 4 ? kRun : 2 * kRun;
}

Tree::Tree(AnyRows points, Size max_leaf_size, const Threads& threads)
    : dim(points.dim), leaf_size(max_leaf_size) {
  if (points.floats != nullptr) {
    build(*this, RowsOf<float>{points.floats, points.count, dim}, float_blocks, threads);
  } else {
    build(*this, Rows{points.doubles, points.count, dim}, double_blocks, threads);
  }
}

void Tree::refit(Rows points, const Threads& threads) {
  fit(*this, points, double_blocks, threads);
  float_blocks = {};
}

void Tree::copy_floats(float* to) const {
  for (const Leaf& leaf : leaves) {
    for (Size slot = leaf.block * kWidth; slot < leaf.block * kWidth + leaf.count; ++slot) {
      const float* point = &float_blocks[slot / kWidth * kWidth * dim + slot % kWidth];
      for (Size j = 0; j < dim; ++j) to[rows[slot] * dim + j] = point[j * kWidth];
    }
  }
}

}  // namespace quantree::box
