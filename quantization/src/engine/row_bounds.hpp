#pragma once

#include <vector>

#include "engine/streams.hpp"
#include "quantree/nns/index.hpp"
#include "zeros.hpp"

namespace quantree {

/// Hamerly's bound, which spares most searches when the same rows meet points that barely move.
///
/// A search tells how far a row is from its second-nearest point. While no other point has moved by
/// more than δ since, all others are at least that less δ away, and a row that is nearer to its own
/// point needs no search. The answers are those of the search, bit for bit.
class RowBounds {
 public:
  explicit RowBounds(Size rows) : rows_(rows) {}

  /// Before each pass. Returns whether find_nearest would save time in it.
  bool follow(const Points& points);

  /// Index::find_nearest for k = 1, on the rows from number `first` on. Other threads may do other
  /// rows.
  void find_nearest(const Index& index, Size first, Rows rows, std::int32_t* cells,
                    double* distances);

 private:
  Size rows_;
  Points followed_;
  /// For each cell, the sum over all passes of the longest move of another point.
  std::vector<double> threats_;
  Zeros<std::int32_t> cells_;
  /// The distance to the second-nearest point, plus the cell's threat at that time.
  Zeros<double> clearances_;
};

}  // namespace quantree
