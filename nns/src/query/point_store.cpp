#include "query/point_store.hpp"

#include "checks.hpp"
#include "threads.hpp"

namespace quantree {
namespace {

void check_shape(Size size, Size dim) {
  check_size(size, dim, "an index");
  check_dim(dim);
}

/// Copies the points in pieces that are checked while they are in the cache. Returns whether all
/// their coordinates are in range.
template <class T>
bool copy_in_range(const Eigen::Ref<const Matrix<T>>& points, T* copy, int threads) {
  constexpr Size kValuesPerTask = 1 << 14;
  const Size dim = points.cols();
  std::atomic<bool> faulty = false;
  const Threads team(points.size() > 4 * kValuesPerTask || threads < 0 ? threads : 1);
  team.for_ranges(points.rows(), ceil_div(kValuesPerTask, dim), [&](Size begin, Size end) {
    T* to = copy + begin * dim;
    if (points.outerStride() == dim) {
      std::copy_n(points.row(begin).data(), (end - begin) * dim, to);
    } else {
      Matrix<T>::Map(to, end - begin, dim) = points.middleRows(begin, end - begin);
    }
    if (!in_range(span_of<const T>(to, (end - begin) * dim))) faulty = true;
  });
  return !faulty;
}

}  // namespace

PointStore::PointStore(const PointsRef& points, int threads)
    : size_(points.rows()), dim_(points.cols()), of_floats_(false), has_doubles_(true) {
  check_shape(size_, dim_);
  resize_for_writing(doubles_, size_, dim_);
  if (!copy_in_range(points, doubles_.data(), threads))
    check_coordinates(rows_of(doubles_), "the points");
}

PointStore::PointStore(const FloatPointsRef& points, int threads)
    : size_(points.rows()), dim_(points.cols()), of_floats_(true), has_doubles_(false) {
  check_shape(size_, dim_);
  floats_ = std::make_shared<Buffer<float>>(size_ * dim_);
  if (!copy_in_range(points, floats_->data(), threads))
    check_coordinates(span_of(floats_->data(), size_ * dim_), dim_, "the points");
}

PointStore::PointStore(Points&& checked)
    : size_(checked.rows()),
      dim_(checked.cols()),
      of_floats_(false),
      has_doubles_(true),
      doubles_(std::move(checked)) {
  check_shape(size_, dim_);
}

HeldRows PointStore::rows() const {
  if (!of_floats_) return {rows_of(doubles_), nullptr};
  const std::scoped_lock lock(mutex_);
  if (!floats_) {
    floats_ = std::make_shared<Buffer<float>>(size_ * dim_);
    restore_(floats_->data());
  }
  return {RowsOf<float>{floats_->data(), size_, dim_}, floats_};
}

const Points& PointStore::in_double(Points& scratch) const {
  if (has_doubles_) return doubles_;
  check_memory(8.0 * static_cast<double>(size_ * dim_), "the points in double");
  resize_for_writing(scratch, size_, dim_);
  const HeldRows held = rows();
  std::copy_n(held.floats, size_ * dim_, scratch.data());
  return scratch;
}

void PointStore::widen() const {
  Points widened;
  if (&in_double(widened) == &doubles_) return;
  const std::scoped_lock lock(mutex_);
  if (has_doubles_) return;
  doubles_.swap(widened);
  has_doubles_ = true;
}

void PointStore::release_floats(std::function<void(float*)> restore) {
  const std::scoped_lock lock(mutex_);
  restore_ = std::move(restore);
  floats_.reset();
}

void PointStore::replace(PointStore& moved) {
  doubles_.swap(moved.doubles_);
  has_doubles_ = true;
  of_floats_ = false;
  release_floats({});
}

std::shared_ptr<PointStore> PointStore::sample(Size count) const {
  const HeldRows held = rows();
  return held.visit([&]<class T>(RowsOf<T> all) {
    Matrix<T> drawn(count, dim_);
    for (Size i = 0; i < count; ++i)
      std::copy_n(all[spread_place(i, count, size_)], dim_, &drawn(i, 0));
    return std::make_shared<PointStore>(Eigen::Ref<const Matrix<T>>(drawn), 1);
  });
}

}  // namespace quantree
