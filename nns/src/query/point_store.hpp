#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "buffer.hpp"
#include "quantree/core/points.hpp"
#include "simd/any_rows.hpp"

namespace quantree {

/// Rows, with a share in the memory that they lie in.
struct HeldRows : AnyRows {
  std::shared_ptr<const void> owner;
};

/// An index's copy of its points, in the precision that they came in. The backends that "auto"
/// builds all share one. Its const members may be called from many threads at once.
class PointStore {
 public:
  /// These copy on `threads` threads, and refuse points that an Index does not allow.
  PointStore(const PointsRef& points, int threads);
  PointStore(const FloatPointsRef& points, int threads);
  /// Takes over points whose coordinates are known to be in range.
  explicit PointStore(Points&& checked);

  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] Size dim() const { return dim_; }

  [[nodiscard]] HeldRows rows() const;

  /// The points in double. Floats are widened at the first call.
  [[nodiscard]] const Points& doubles() const {
    if (!has_doubles_.load(std::memory_order_acquire)) widen();
    return doubles_;
  }

  /// doubles() for a short use. Floats are widened into `scratch`, and no copy is kept.
  [[nodiscard]] const Points& in_double(Points& scratch) const;

  /// Frees the floats, if it holds any, because a backend has a copy in a layout of its own. Should
  /// they be wanted again, restore(to) must write them row by row.
  void release_floats(std::function<void(float*)> restore);

  /// Takes over the points of a store of doubles, which has the same shape.
  void replace(PointStore& moved);

  /// A store of `count` rows, which are spread evenly over this one.
  [[nodiscard]] std::shared_ptr<PointStore> sample(Size count) const;

 private:
  void widen() const;

  Size size_;
  Size dim_;
  bool of_floats_;
  mutable std::atomic<bool> has_doubles_;
  /// Guards the members below, but for `doubles_` once it is there.
  mutable std::mutex mutex_;
  mutable Points doubles_;
  mutable std::shared_ptr<Buffer<float>> floats_;
  std::function<void(float*)> restore_;
};

/// The i-th of `count` places that are spread over 0..size - 1, one in each of `count` equal
/// ranges. Their jitter keeps them from falling in step with a period of the data.
inline Size spread_place(Size i, Size count, Size size) {
  const Size begin = i * size / count;
  const auto length = static_cast<std::uint64_t>((i + 1) * size / count - begin);
  const std::uint32_t golden_ratio_step = static_cast<std::uint32_t>(i + 1) * 0x9e3779b9U;
  return begin + static_cast<Size>(golden_ratio_step * length >> 32U);
}

}  // namespace quantree
