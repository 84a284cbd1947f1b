#pragma once

// The tree of the backend "box": a bounding volume hierarchy that is very quick to build.
//
// A node holds the tight axis-aligned boxes of up to 8 children, one in each lane, so that a query
// measures all of them with a few vector operations. A leaf holds its points in blocks of 8. A
// search skips each child whose box is farther than its limit. The points keep the type that they
// came in, but all arithmetic is in double, and the bounds need no allowance for rounding
// (metric-inl.hpp).
//
// partition.cpp splits the points into a binary tree, tree.cpp collapses that into wide nodes, and
// traversal-inl.hpp searches the result. A slot is the place of one point in the blocks, and a row
// is a point's index in the caller's array.

#include <array>

#include "box/locator.hpp"
#include "buffer.hpp"
#include "simd/any_rows.hpp"
#include "threads.hpp"

namespace quantree::box {

/// The most children of a node, and the number of slots in a block.
constexpr Size kWidth = 8;
/// The blocks are padded at the end, so that a scan may read this many slots from the start of any
/// block without a check.
constexpr Size kRun = 4 * kWidth;

/// The parent node of a leaf or node, and its lane in that parent.
struct ParentLink {
  /// -1 for the root.
  std::int32_t parent;
  std::int32_t lane;
};

struct Leaf {
  std::uint32_t block;
  std::int32_t count;
  ParentLink link;
};

struct Node {
  /// For each child, its first block if it is a leaf, and otherwise its number in Tree::nodes.
  std::array<std::uint32_t, kWidth> child;
  /// The points under each child.
  std::array<std::int32_t, kWidth> count;
  ParentLink link;
  /// Bit i is set if child i is a leaf.
  std::uint32_t leaves;
};

/// The leaf size for so many points, if the caller has not chosen one.
Size usual_leaf_size(AnyRows points);

/// Unused lanes of a block or of a node lie at infinity, so no search reaches them.
struct Tree {
  Tree(AnyRows points, Size max_leaf_size, const Threads& threads);

  /// Stores new coordinates for the same rows and recomputes the boxes. The partition stays as it
  /// is.
  void refit(Rows points, const Threads& threads);

  /// Writes the points of a tree of floats row by row.
  void copy_floats(float* to) const;

  /// Calls use() with the start of the blocks, as a pointer to floats or to doubles. A block holds
  /// kWidth first coordinates, then kWidth second ones, and so on.
  template <class Use>
  [[gnu::always_inline]] auto with_blocks(const Use& use) const {
    return float_blocks ? use(float_blocks.data()) : use(double_blocks.data());
  }
  /// For each axis, the low ends of a node's children and then their high ends.
  [[nodiscard]] double* boxes_of(Size node) const { return &boxes[node * dim * 2 * kWidth]; }

  Size dim;
  /// The diagonal of the box around all the points.
  double diagonal = 0;
  /// The most points in an ordinary leaf. A larger one is a leaf of duplicates: its points are all
  /// equal and their rows are in rising order, so a search for k neighbours needs only the first k.
  Size leaf_size;
  Locator locator;
  std::vector<Leaf> leaves;
  /// Children come before their parent, so the root is the last node.
  std::vector<Node> nodes;
  Buffer<double> boxes;
  /// Only one of the two is there.
  Buffer<double> double_blocks;
  Buffer<float> float_blocks;
  /// The slots of the leaves, without the padding at the end.
  Size slots = 0;
  /// The row of the point in each slot.
  Buffer<std::int32_t> rows;
};

}  // namespace quantree::box
