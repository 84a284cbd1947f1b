#pragma once

#include <mutex>

#include "sources/row_view.hpp"
#include "sparse_rows.hpp"

namespace quantree {

/// The squared distances from the rows of a table, dense or sparse, to all of some points. The
/// table and the points must outlive it. Any threads may use it at once.
class RowDistances {
 public:
  RowDistances(const Data& table, RowView points);

  [[nodiscard]] Size size() const { return points_.count(); }
  /// The length of a row of results.
  [[nodiscard]] Size stride() const { return padded<double>(size()); }

  /// Calls see(row, its distances) for the rows from `begin` up to `end`.
  template <class See>
  void for_rows(Size begin, Size end, const See& see) const {
    const Size at_once = std::min(end - begin, kRowsAtOnce);
    std::vector<double> buffer(at_once * (stride() + (sparse_ != nullptr ? 0 : table_.dim())));
    for (Size first = begin; first < end; first += at_once) {
      const Size last = std::min(end, first + at_once);
      compute(first, last, buffer.data() + at_once * stride(), buffer.data());
      for (Size row = first; row < last; ++row) see(row, &buffer[(row - first) * stride()]);
    }
  }

  /// One distance, for a sparse table.
  [[nodiscard]] double between(Size row, Size point) const;

 private:
  static constexpr Size kRowsAtOnce = 16;

  /// The columns in which a point is not 0, which are listed when they are first needed.
  struct Support {
    std::once_flag listed;
    std::vector<std::int32_t> columns;
  };

  /// `rows` has room for a dense copy of the rows, unless they are sparse.
  void compute(Size begin, Size end, double* rows, double* results) const;
  /// The distance from a sparse row to a point, given their product.
  [[nodiscard]] double from_product(Size row, Size point, double product) const;

  const Data& table_;
  const SparseRows* sparse_;
  RowView points_;
  Panel<double> panel_;
  // For a sparse table: the points' values in the used columns, and their squared norms.
  AlignedVector<double> by_column_;
  std::vector<double> squared_norms_;
  mutable std::vector<Support> supports_;
};

}  // namespace quantree
