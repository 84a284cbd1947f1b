#pragma once

// The first step of building a box tree: splitting the points into leaves. partition.cpp describes
// the method.

#include "box/locator.hpp"
#include "buffer.hpp"
#include "threads.hpp"

namespace quantree::box {

/// A binary tree over the points, given by its leaves from left to right.
struct Partition {
  struct BinaryLeaf {
    std::int32_t count;
    /// The number of inner nodes whose rightmost leaf this is. These numbers fix the tree's shape,
    /// as the operators of a postfix expression do.
    std::int32_t joins;
  };
  std::vector<BinaryLeaf> leaves;
  Locator locator;
};

/// Points with more coordinates than this in all are copied before they are sorted.
constexpr Size kValuesWorthCopying = 1 << 20;

/// The points in the order of the leaves: the i-th is points[order[i]].
template <class T>
struct OrderedPoints {
  /// The caller's points, or `copy`.
  RowsOf<T> points;
  Buffer<std::int32_t> order;
  /// A large set of points is first copied roughly into order, so that later passes stay in cache.
  /// `sources` then gives the caller's row for each row of the copy.
  Buffer<T> copy;
  Buffer<std::int32_t> sources;
};

/// Splits `ordered.points` into leaves of at most `leaf_size`, and fills in the rest of `ordered`.
/// Only a leaf of duplicates may be larger, and its rows are in rising order.
template <class T>
Partition partition(OrderedPoints<T>& ordered, Size leaf_size, const Threads& threads);

}  // namespace quantree::box
