#pragma once

#include <deque>

#include "formats.hpp"

namespace quantree {

/// The size of a matrix, and about how many entries its file lists.
struct MatrixShape {
  Size rows;
  Size columns;
  double entries;
};

/// Builds a table of the chosen columns of a matrix, whose entries come one by one in any order. An
/// entry that is never given is 0.
class MatrixEntries {
 public:
  /// With `may_stay_sparse`, a large matrix with few entries stays sparse, unless the options
  /// choose among its columns. Refuses one that is past the limits or too large for memory.
  MatrixEntries(MatrixShape shape, bool may_stay_sparse, const ReadOptions& options,
                const Input& input);

  /// Entries at one place add up.
  void add(Size row, Size column, double value) {
    if (is_sparse_) {
      entries_.push_back(
          {static_cast<std::int32_t>(row), static_cast<std::int32_t>(column), value});
      return;
    }
    for (Size j = first_place_[column]; j >= 0; j = next_place_[j]) table_.values(row, j) += value;
    if (column == weights_column_) table_.weights[row] += value;
  }

  Table release();

 private:
  struct Entry {
    std::int32_t row;
    std::int32_t column;
    double value;
  };

  MatrixShape shape_;
  const ReadOptions& options_;
  const Input& input_;
  bool is_sparse_;
  std::deque<Entry> entries_;
  Table table_;
  // A column may be chosen several times, so its places among the coordinates are a linked list.
  std::vector<Size> first_place_;
  std::vector<Size> next_place_;
  Size weights_column_ = -1;
};

}  // namespace quantree
