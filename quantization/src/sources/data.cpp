#include <algorithm>
#include <atomic>
#include <mutex>
#include <numeric>

#include "checks.hpp"
#include "sources/row_view.hpp"
#include "sparse_rows.hpp"
#include "threads.hpp"

namespace quantree {

struct Data::Storage {
  std::shared_ptr<const void> owner;
  Points rows;
  std::once_flag filled;
  std::shared_ptr<const RowStore> store;
  std::optional<Data> loaded;
  std::mutex loading;
};

Data::Data(Points rows, Vector weights) : storage_(std::make_shared<Storage>()) {
  if (rows.rows() == 0) refuse("the data has no rows");
  storage_->rows = std::move(rows);
  doubles_ = rows_of(storage_->rows).flat();
  check(storage_->rows.cols(), std::move(weights));
}

Data Data::view(std::span<const float> values, Size dim, Vector weights,
                std::shared_ptr<const void> owner) {
  Data data;
  data.storage_ = std::make_shared<Storage>();
  data.storage_->owner = std::move(owner);
  data.floats_ = values;
  data.check(dim, std::move(weights));
  return data;
}

Data Data::view(std::span<const double> values, Size dim, Vector weights,
                std::shared_ptr<const void> owner) {
  Data data;
  data.storage_ = std::make_shared<Storage>();
  data.storage_->owner = std::move(owner);
  data.doubles_ = values;
  data.check(dim, std::move(weights));
  return data;
}

bool Data::is_sparse() const {
  return SparseRows::of(*this) != nullptr;
}

const Points& Data::rows() const {
  std::call_once(storage_->filled, [&] {
    if (storage_->rows.size() > 0) return;
    check_memory(8.0 * static_cast<double>(size_ * dim_), "a copy of the data");
    storage_->rows.resize(size_, dim_);
    copy_rows(*this, 0, size_, storage_->rows.data());
  });
  return storage_->rows;
}

void Data::check(Size dim, Vector weights) {
  check_dim(dim);
  const Size values = std::ssize(floats_) + std::ssize(doubles_);
  if (values == 0) refuse("the data has no rows");
  if (values % dim != 0)
    refuse("the data has {} values, which are not whole rows of {}", values, dim);
  dim_ = dim;
  size_ = values / dim;
  check_coordinates(rows_of(doubles_, dim), "the data");
  check_coordinates(floats_, dim, "the data");
  take_weights(std::move(weights));
}

void Data::take_weights(Vector weights) {
  if (size_ > kMaxPoints) refuse("the data may have at most {} rows, not {}", kMaxPoints, size_);
  weights_ = std::move(weights);
  if (weights_.size() == 0) return;
  if (weights_.size() != size_) {
    refuse("the data has {} rows, but {} weights", size_, weights_.size());
  }
  check_weights(span_of(weights_.data(), size_));
  cumulative_.resize(weights_.size());
  std::partial_sum(weights_.begin(), weights_.end(), cumulative_.begin());
  if (cumulative_.back() == 0) refuse("all the weights of the data are zero");
}

void Data::sample(Random& random, std::span<double> points) const {
  for (double* point = points.data(); point < points.data() + points.size(); point += dim()) {
    // The mass drawn is in (0, total], so a row without weight is never the first to reach it.
    const Size row =
        cumulative_.empty()
            ? static_cast<Size>(random.uniform() * static_cast<double>(size_))
            : std::ranges::lower_bound(cumulative_, (1 - random.uniform()) * cumulative_.back()) -
                  cumulative_.begin();
    copy_rows(*this, row, row + 1, point);
  }
}

template <class T>
Data RowStore::view(std::span<const T> values, Size dim, Vector weights, int threads) {
  constexpr Size kValuesPerTask = 1 << 20;
  const Size count = std::ssize(values);
  if (count <= kValuesPerTask || dim < 1 || count % dim != 0)
    return Data::view(values, dim, std::move(weights));
  std::atomic<bool> is_sound = true;
  Threads(threads).for_ranges(count, kValuesPerTask, [&](Size begin, Size end) {
    if (!in_range(values.subspan(begin, end - begin))) is_sound = false;
  });
  // The view of all the values refuses a bad one by its row and column.
  Data data = Data::view(is_sound ? values.first(dim) : values, dim);
  std::get<std::span<const T>&>(std::tie(data.floats_, data.doubles_)) = values;
  data.size_ = count / dim;
  data.take_weights(std::move(weights));
  return data;
}

template Data RowStore::view(std::span<const float>, Size, Vector, int);
template Data RowStore::view(std::span<const double>, Size, Vector, int);

Data RowStore::as_data(std::shared_ptr<const RowStore> store) {
  Data data;
  data.size_ = store->count_;
  data.dim_ = store->dim_;
  data.storage_ = std::make_shared<Data::Storage>();
  data.storage_->store = std::move(store);
  data.take_weights({});
  return data;
}

Data RowStore::weighted(Data rows, Vector weights) {
  rows.take_weights(std::move(weights));
  return rows;
}

const RowStore* RowStore::of(const Data& data) {
  return data.storage_->store.get();
}

const Data& RowStore::loaded(const Data& data) {
  if (of(data) == nullptr) return data;
  const auto load = [&]<class T>(T /*type*/) {
    check_memory(static_cast<double>(data.size() * data.dim()) * sizeof(T),
                 "this job needs the whole table at once, which");
    const auto values = std::make_shared<Matrix<T>>(data.size(), data.dim());
    Points part(ceil_div(1 << 14, data.dim()), data.dim());
    for (Size first = 0; first < data.size(); first += part.rows()) {
      const Size count = std::min(part.rows(), data.size() - first);
      of(data)->read(first, first + count, part.data());
      values->middleRows(first, count) = part.topRows(count).template cast<T>();
    }
    return Data::view(span_of<const T>(values->data(), values->size()), data.dim(), data.weights(),
                      values);
  };
  const std::scoped_lock lock(data.storage_->loading);
  std::optional<Data>& copy = data.storage_->loaded;
  if (!copy) copy = is_narrow(data) ? load(0.0F) : load(0.0);
  return *copy;
}

void copy_rows(const Data& data, Size begin, Size end, double* to) {
  const RowStore* store = RowStore::of(data);
  store != nullptr ? store->read(begin, end, to) : RowView(data).copy(begin, end, to);
}

std::optional<std::string> underflow_warning(const Data& data) {
  if (RowStore::is_narrow(data)) return std::nullopt;  // No float is so small.
  if (data.is_in_memory()) return underflow_warning(data.doubles());
  if (data.is_sparse()) return underflow_warning(SparseRows::of(data)->values());
  // One value of ordinary size rules the warning out, so the loop nearly always ends after the
  // first part.
  std::optional<std::string> warning;
  Points part;
  for (Size first = 0; first < data.size(); first += part.rows()) {
    part.resize(std::min(ceil_div(1 << 12, data.dim()), data.size() - first), data.dim());
    copy_rows(data, first, first + part.rows(), part.data());
    if ((part.array() == 0).all()) continue;
    warning = underflow_warning(rows_of(part).flat());
    if (!warning) break;
  }
  return warning;
}

}  // namespace quantree
