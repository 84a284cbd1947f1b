// Vector helpers shared by the kernels. Highway includes this file once per SIMD target.
#if defined(QUANTREE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_LANES_INL
#undef QUANTREE_LANES_INL
#else
#define QUANTREE_LANES_INL
#endif

#include <hwy/highway.h>

#include <cstdint>
#include <limits>

#include "fixed_dim.hpp"
#include "simd/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::CappedTag<T, kBlock>;
template <class T>
using Vec = hn::Vec<Tag<T>>;
/// The integer as wide as T.
template <class T>
using Word = hwy::MakeSigned<T>;
template <class T>
constexpr Size kLanes = hn::MaxLanes(Tag<T>());
template <class T>
constexpr T kInf = std::numeric_limits<T>::infinity();

/// Kernels are unrolled for dimensions up to this. Old instruction sets get only the general form,
/// to save compile time.
constexpr Size kMaxFixedDim = kLanes<float> >= 8 ? 8 : 0;

/// `start` plus the squared distances from `point` to one vector of a block.
template <Size D, class T>
HWY_INLINE Vec<T> add_squared_distances(Vec<T> start, const T* point, const T* block, Size dim) {
  const Tag<T> tag;
  for (Size j = 0; j < dim_or<D>(dim); ++j) {
    const Vec<T> gap = hn::Sub(hn::Load(tag, block + j * kBlock), hn::Set(tag, point[j]));
    start = hn::MulAdd(gap, gap, start);
  }
  return start;
}

/// Lane i of the result is the least lane of vector i, of the kLanes vectors at `vectors`. This
/// takes three operations a vector, where separate reductions take up to eight.
template <class T, Size Count = kLanes<T>>
HWY_INLINE Vec<T> least_of_each(const T* vectors) {
  const Tag<T> tag;
  if constexpr (Count == 1) {
    return hn::Load(tag, vectors);
  } else {
#if HWY_TARGET != HWY_SCALAR
    const Vec<T> low = least_of_each<T, Count / 2>(vectors);
    const Vec<T> high = least_of_each<T, Count / 2>(vectors + Count / 2 * kLanes<T>);
    return hn::Min(hn::ConcatEven(tag, high, low), hn::ConcatOdd(tag, high, low));
#endif
  }
}

/// Writes the lanes of `values` that `keep` selects to `out`, which must have room for a whole
/// vector, and returns how many they are.
template <class T, class Mask>
HWY_INLINE Size append_if(Vec<T> values, Mask keep, T* out) {
  const Tag<T> tag;
  const auto mask = hn::RebindMask(tag, keep);
  hn::StoreU(hn::Compress(values, mask), tag, out);
  return static_cast<Size>(hn::CountTrue(tag, mask));
}

/// Bit i is set if `mask` selects lane i.
template <class T, class Mask>
HWY_INLINE std::uint32_t bits_of(Mask mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(Tag<T>(), mask, reinterpret_cast<std::uint8_t*>(&bits));
  return static_cast<std::uint32_t>(bits);
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
