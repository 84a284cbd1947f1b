#pragma once

// Brute-force search through the filter of codes.hpp. scan.cpp describes the kernel, and
// shortlists-inl.hpp the bounds.

#include "brute/codes.hpp"
#include "query/search.hpp"

namespace quantree::brute {

/// A range of the points to search.
struct Table {
  AnyRows points;
  const CodeFrame& frame;
  /// The codes of all the points. If there are none, the scan rounds each chunk as it gets there.
  const Codes* codes;
  /// `begin` is a multiple of kTileRows, and so is `end` unless it is that of the points.
  Size begin;
  Size end;
};

/// Answers the search from this range alone, on the calling thread. For the goal of lists it
/// appends to `lists`, in no order, and does not call the sink. Returns how many distances it had
/// to measure in double.
Size scan(const Table& table, const Search& search, NeighborLists& lists);

}  // namespace quantree::brute
