#pragma once

#include "buffer.hpp"
#include "panel.hpp"
#include "sources/row_view.hpp"

namespace quantree {

/// The inner products in T of dense rows with some centres. Both are taken about a point amid the
/// centres, so that an offset costs no digits.
template <class T>
class CentreProducts {
 public:
  static constexpr Size kRowsAtOnce = 32;
  /// With fewer columns, the differences are as quick as the products.
  static constexpr Size kMinDim = 8;

  explicit CentreProducts(RowView centres)
      : panel_(centres.count(), centres.dim()), middle_(centres.dim()) {
    // The median of a few centres is quick to find, and an outlier does not move it.
    constexpr Size kMaxVoters = 9;
    std::vector<double> column(std::min(centres.count(), kMaxVoters));
    const auto median = column.begin() + std::ssize(column) / 2;
    for (Size j = 0; j < centres.dim(); ++j) {
      for (Size i = 0; i < std::ssize(column); ++i)
        column[i] = centres.at(i * centres.count() / std::ssize(column), j);
      std::ranges::nth_element(column, median);
      middle_[j] = static_cast<T>(*median);
    }
    std::vector<T> centred(centres.dim());
    for (Size i = 0; i < centres.count(); ++i) {
      norms_.push_back(centre(centres, i, centred.data()));
      panel_.set(i, centred.data());
    }
  }

  /// The squared distances from the centres to their middle.
  [[nodiscard]] const std::vector<T>& norms() const { return norms_; }

  /// Whether the products neither overflow nor underflow, for rows that are near the centres.
  [[nodiscard]] bool is_in_range() const {
    return std::ranges::all_of(norms_, [](T norm) { return norm < 1e24; }) &&
           std::ranges::max(norms_) > 1e-20;
  }

  /// Calls see(row, its squared distance to the middle, its products) for the rows from `begin` up
  /// to `end`.
  template <class See>
  void for_rows(RowView table, Size begin, Size end, const See& see) const {
    const Size dim = table.dim();
    const Size stride = padded<T>(std::ssize(norms_));
    const Buffer<T> centred(kRowsAtOnce * dim);
    const Buffer<T> products(kRowsAtOnce * stride);
    std::array<T, kRowsAtOnce> norms{};
    for (Size first = begin; first < end; first += kRowsAtOnce) {
      const Size count = std::min(kRowsAtOnce, end - first);
      for (Size i = 0; i < count; ++i) norms[i] = centre(table, first + i, &centred[i * dim]);
      panel_.products({centred.data(), count, dim}, std::ssize(norms_), products.data());
      for (Size i = 0; i < count; ++i) {
        if (first + count + i < end) prefetch(table, first + count + i);
        see(first + i, norms[i], &products[i * stride]);
      }
    }
  }

 private:
  /// Starts to fetch a row, or the first part of a long one.
  static void prefetch(const RowView& rows, Size row) {
    constexpr Size kMaxValues = 256;
    rows.with_row(row, [&]<class From>(const From* values) {
      for (Size j = 0; j < std::min(rows.dim(), kMaxValues); j += kStrip<From>)
        __builtin_prefetch(values + j, 0, 2);
    });
  }

  /// Writes a row less the middle, and returns its squared norm.
  T centre(const RowView& rows, Size row, T* centred) const {
    const Size dim = rows.dim();
    const T* middle = middle_.data();
    return rows.with_row(row, [&](const auto* values) {
      if constexpr (std::is_same_v<T, float>) {
        return centre_row(values, middle, centred, dim);
      } else {
        for (Size j = 0; j < dim; ++j) centred[j] = values[j] - middle[j];
        return squared_norm(centred, dim);
      }
    });
  }

  Panel<T> panel_;
  std::vector<T> middle_;
  std::vector<T> norms_;
};

}  // namespace quantree
