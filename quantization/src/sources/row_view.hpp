#pragma once

#include "row_kernels.hpp"
#include "row_store.hpp"

namespace quantree {

/// Reads the rows of a table as doubles, whether they are held as floats or as doubles. The table
/// must outlive the view. A table that is not in memory is loaded whole, so code for long tables
/// should use streams and copy_rows instead.
class RowView {
 public:
  explicit RowView(const Data& data)
      : floats_(RowStore::is_narrow(data) ? RowStore::loaded(data).floats().data() : nullptr),
        doubles_(RowStore::loaded(data).doubles().data()),
        weights_(data.weights().size() > 0 ? data.weights().data() : nullptr),
        count_(data.size()),
        dim_(data.dim()) {}
  explicit RowView(Rows rows) : doubles_(rows.data), count_(rows.count), dim_(rows.dim) {}
  explicit RowView(RowsOf<float> rows) : floats_(rows.data), count_(rows.count), dim_(rows.dim) {}

  [[nodiscard]] Size count() const { return count_; }
  [[nodiscard]] Size dim() const { return dim_; }
  [[nodiscard]] double weight(Size row) const { return weights_ != nullptr ? weights_[row] : 1; }

  /// Calls use() with a pointer to the row's floats or doubles.
  template <class Use>
  auto with_row(Size row, const Use& use) const {
    return floats_ != nullptr ? use(floats_ + row * dim_) : use(doubles_ + row * dim_);
  }

  [[nodiscard]] double at(Size row, Size column) const {
    return with_row(row, [&](const auto* values) -> double { return values[column]; });
  }
  /// Returns the squared distance from the row to `point`, as quick_distance computes it.
  [[nodiscard]] double distance(Size row, const double* point) const {
    return with_row(row, [&](const auto* values) { return quick_distance(values, point, dim_); });
  }
  /// Moves `point` towards the row by this share of the way.
  void pull(Size row, double share, double* point) const {
    with_row(row, [&](const auto* values) { pull_towards(values, share, point, dim_); });
  }
  void copy(Size begin, Size end, double* to) const {
    with_row(begin, [&](const auto* values) {
      for (Size i = 0; i < (end - begin) * dim_; ++i) to[i] = values[i];
    });
  }

 private:
  const float* floats_ = nullptr;
  const double* doubles_ = nullptr;
  const double* weights_ = nullptr;
  Size count_;
  Size dim_;
};

}  // namespace quantree
