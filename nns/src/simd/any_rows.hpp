#pragma once

#include <algorithm>

#include "rows.hpp"

namespace quantree {

/// A view of rows that are either doubles or floats. A float stands for the double of the same
/// value, so the type changes no distance.
struct AnyRows {
  // Any rows convert to this type.
  AnyRows(Rows rows) : doubles(rows.data), count(rows.count), dim(rows.dim) {}
  AnyRows(RowsOf<float> rows) : floats(rows.data), count(rows.count), dim(rows.dim) {}

  /// Calls use() with the rows as a RowsOf<double> or a RowsOf<float>.
  template <class Use>
  auto visit(const Use& use) const {
    return floats != nullptr ? use(RowsOf<float>{floats, count, dim})
                             : use(Rows{doubles, count, dim});
  }

  [[nodiscard]] AnyRows slice(Size begin, Size end) const {
    return visit([&](auto rows) { return AnyRows(rows.slice(begin, end)); });
  }

  void copy_row(Size row, double* to) const {
    visit([&](auto rows) { std::copy_n(rows[row], dim, to); });
  }

  const double* doubles = nullptr;
  const float* floats = nullptr;
  Size count;
  Size dim;
};

}  // namespace quantree
