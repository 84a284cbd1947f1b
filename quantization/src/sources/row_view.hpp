#pragma once

#include "quantree/quantization/source.hpp"
#include "row_kernels.hpp"

namespace quantree {

/// The rows of a table as doubles, whichever way they are held. The table must outlive it.
class RowView {
 public:
  explicit RowView(const Data& data)
      : floats_(data.floats().empty() ? nullptr : data.floats().data()),
        doubles_(data.doubles().data()),
        weights_(data.weights().size() > 0 ? data.weights().data() : nullptr),
        count_(data.size()),
        dim_(data.dim()) {}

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
  /// A quick_distance.
  [[nodiscard]] double distance(Size row, const double* point) const {
    return with_row(row, [&](const auto* values) { return quick_distance(values, point, dim_); });
  }
  void pull(Size row, double share, double* point) const {
    with_row(row, [&](const auto* values) { pull_towards(values, share, point, dim_); });
  }
  void copy(Size begin, Size end, double* to) const {
    with_row(begin, [&](const auto* values) {
      for (Size i = 0; i < (end - begin) * dim_; ++i) to[i] = values[i];
    });
  }
  /// The rows where they lie, or else a copy in `storage`.
  Rows slice(Size begin, Size end, std::vector<double>& storage) const {
    if (floats_ == nullptr) return {doubles_ + begin * dim_, end - begin, dim_};
    storage.resize((end - begin) * dim_);
    copy(begin, end, storage.data());
    return rows_of(storage, dim_);
  }

 private:
  const float* floats_;
  const double* doubles_;
  const double* weights_;
  Size count_;
  Size dim_;
};

}  // namespace quantree
