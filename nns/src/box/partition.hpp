#pragma once

#include "box/locator.hpp"
#include "threads.hpp"

namespace quantree::box {

/// A binary tree over the points, given by its leaves from left to right.
struct Partition {
  struct Piece {
    std::int32_t count;
    /// The subtrees of two or more leaves that end with this one.
    std::int32_t joins;
  };
  std::vector<Piece> pieces;
  Locator locator;
};

/// Cuts the points into pieces of at most `leaf_size`, and lists their rows in `order`, piece after
/// piece. Only a pile of equal points is left larger, and its rows rise.
Partition partition(Rows points, Size leaf_size, const Threads& threads, std::int32_t* order);

}  // namespace quantree::box
