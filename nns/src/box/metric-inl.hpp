// Squared Euclidean distances from a query to the points and boxes of a box tree, eight at a time.
//
// The distance to a box is the distance to its nearest position, computed by the very operations
// that define the distance to a point, in the same order. Rounding is monotonic: it never reverses
// the order of two values. So the computed distance to a box is at most the computed distance to
// any point in it, and pruning needs no allowance. In the same way, the distance to the farthest
// corner is an upper bound.
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_BOX_METRIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_BOX_METRIC_INL
#undef QUANTREE_BOX_METRIC_INL
#else
#define QUANTREE_BOX_METRIC_INL
#endif

#include <bit>

#include "box/search.hpp"
#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

using box::kWidth;
using Doubles = Vec<double>;
constexpr Size kStep = kLanes<double>;
/// A vector of kWidth doubles, in as many hardware vectors as that takes. It holds one number for
/// each child of a node, or for each point of a block.
using WideVec = std::array<Doubles, kWidth / kStep>;

/// The limit of an unbounded search. It is above every real squared distance, but below the
/// infinite one of an unused lane.
constexpr double kNoLimit = std::numeric_limits<double>::max();
constexpr Size kMaxUnrolledDim = std::min<Size>(kMaxFixedDim, 8);

/// Bit i of the result is set if `test` holds for lane i of `values`.
template <class Test>
HWY_INLINE std::uint32_t lanes_where(const WideVec& values, const Test& test) {
  std::uint32_t bits = 0;
  for (Size v = 0; v < kWidth / kStep; ++v) bits |= bits_of<double>(test(values[v])) << (v * kStep);
  return bits;
}

HWY_INLINE std::uint32_t lanes_at_most(const WideVec& values, Doubles limit) {
  return lanes_where(values, [&](Doubles x) HWY_ATTR { return hn::Le(x, limit); });
}

HWY_INLINE Doubles least_of(const WideVec& values) {
  Doubles least = values[0];
  for (Size v = 1; v < kWidth / kStep; ++v) least = hn::Min(least, values[v]);
  return least;
}

/// Returns `bounds` with infinity in every lane whose bit is not set in `lanes`.
HWY_INLINE WideVec keep_lanes(WideVec bounds, std::uint32_t lanes) {
  const Tag<double> tag;
  const Tag<std::int64_t> words;
  alignas(64) static constexpr std::array<std::int64_t, kWidth> kBits{1, 2, 4, 8, 16, 32, 64, 128};
  for (Size v = 0; v < kWidth / kStep; ++v) {
    const auto open = hn::TestBit(hn::Set(words, lanes), hn::Load(words, &kBits[v * kStep]));
    bounds[v] = hn::IfThenElse(hn::RebindMask(tag, open), bounds[v], hn::Set(tag, kInf<double>));
  }
  return bounds;
}

/// The lane with the least bound among `lanes`, of which one must be finite.
HWY_INLINE int nearest_of(const WideVec& bounds, std::uint32_t lanes) {
  const WideVec kept = keep_lanes(bounds, lanes);
  return std::countr_zero(lanes_at_most(kept, hn::MinOfLanes(Tag<double>(), least_of(kept))));
}

/// The distances from a metric's query to the points of a block, whichever their type.
HWY_INLINE WideVec to_block(const auto& metric, const box::Tree& tree, Size block) {
  const Size offset = block * metric.dim() * kWidth;
  return tree.float_blocks ? metric.to_points(&tree.float_blocks[offset])
                           : metric.to_points(&tree.double_blocks[offset]);
}

/// The squared distance from a query to the point in a slot.
template <Size D, class T>
HWY_INLINE double to_slot(const double* query, const T* blocks, Size slot, Size dim) {
  const Size lane = slot & (kWidth - 1);
  const T* point = blocks + (slot - lane) * dim_or<D>(dim) + lane;
  double sum = (query[0] - point[0]) * (query[0] - point[0]);
  for (Size j = 1; j < dim_or<D>(dim); ++j)
    sum += (query[j] - point[j * kWidth]) * (query[j] - point[j * kWidth]);
  return sum;
}

/// Measures from one query. D is the dimension if it is fixed at compile time, and otherwise 0.
template <Size D>
class EuclideanMetric {
 public:
  HWY_INLINE EuclideanMetric(const double* query, Size dim) : query_(query), dim_(dim) {
    for (Size j = 0; j < D; ++j) coordinates_[j] = hn::Set(Tag<double>(), query[j]);
  }

  [[nodiscard]] HWY_INLINE Size dim() const { return dim_or<D>(dim_); }

  template <class T>
  [[nodiscard]] HWY_INLINE WideVec to_points(const T* block) const {
    return sum_of_squares(block, kWidth, [](Doubles q, const T* x) HWY_ATTR {
      return hn::Sub(q, load_as_doubles(x));
    });
  }

  [[nodiscard]] HWY_INLINE WideVec to_boxes(const double* boxes) const {
    return sum_of_squares(boxes, 2 * kWidth, [](Doubles q, const double* ends) HWY_ATTR {
      const Tag<double> tag;
      return hn::Sub(q, hn::Min(hn::Max(q, hn::Load(tag, ends)), hn::Load(tag, ends + kWidth)));
    });
  }

  [[nodiscard]] HWY_INLINE WideVec to_far_corners(const double* boxes) const {
    return sum_of_squares(boxes, 2 * kWidth, [](Doubles q, const double* ends) HWY_ATTR {
      const Tag<double> tag;
      return hn::Max(hn::Sub(q, hn::Load(tag, ends)), hn::Sub(hn::Load(tag, ends + kWidth), q));
    });
  }

 private:
  template <class T, class Gap>
  HWY_INLINE WideVec sum_of_squares(const T* values, Size stride, const Gap& gap) const {
    const auto square = [&](Size j, Size v) HWY_ATTR {
      const Doubles q = D > 0 ? coordinates_[j] : hn::Set(Tag<double>(), query_[j]);
      const Doubles term = gap(q, values + j * stride + v * kStep);
      return hn::Mul(term, term);
    };
    WideVec sums;
    for (Size v = 0; v < kWidth / kStep; ++v) sums[v] = square(0, v);
    for (Size j = 1; j < dim(); ++j) {
      for (Size v = 0; v < kWidth / kStep; ++v) sums[v] = hn::Add(sums[v], square(j, v));
    }
    return sums;
  }

  std::array<Doubles, std::max<Size>(D, 1)> coordinates_;
  const double* query_;
  Size dim_;
};

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
