// Short names for Highway's vector types, and the vector operations that the search kernels share.
// A vector never has more than kBlock lanes, so it never crosses a block of simd/blocks.hpp.
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_LANES_INL
#undef QUANTREE_LANES_INL
#else
#define QUANTREE_LANES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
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
constexpr Size kMaxFixedDim = kLanes<float> >= 8 ? 12 : 0;

/// Makes the compiler store a value here, and load it anew wherever it is used later.
template <class T>
HWY_INLINE void keep_in_memory(T& value) {
  asm volatile("" : "+m"(value));
}

/// A vector of doubles from memory that holds doubles or floats, and need not be aligned.
HWY_INLINE Vec<double> load_as_doubles(const double* values) {
  return hn::LoadU(Tag<double>(), values);
}

HWY_INLINE Vec<double> load_as_doubles(const float* values) {
  return hn::PromoteTo(Tag<double>(), hn::LoadU(hn::Rebind<float, Tag<double>>(), values));
}

/// Transposes a square of vectors: lane i of vector j becomes lane j of vector i.
template <class T>
HWY_INLINE void transpose([[maybe_unused]] std::array<Vec<T>, kLanes<T>>& square) {
#if HWY_TARGET != HWY_SCALAR
  // A round rotates the bits of each element's place by one, so log2(lanes) rounds swap the bits of
  // the vector for those of the lane.
  const Tag<T> tag;
  constexpr Size kHalf = kLanes<T> / 2;
#pragma GCC unroll 4
  for (Size done = 1; done < kLanes<T>; done *= 2) {
    const std::array<Vec<T>, kLanes<T>> before = square;
#pragma GCC unroll 8
    for (Size i = 0; i < kHalf; ++i) {
      square[i] = hn::ConcatEven(tag, before[2 * i + 1], before[2 * i]);
      square[kHalf + i] = hn::ConcatOdd(tag, before[2 * i + 1], before[2 * i]);
    }
  }
#endif
}

/// One point, repeated in every lane, to be measured against a vector of points from a block. If
/// the dimension D is fixed, its coordinates stay in registers. D = 0 means the `dim` given at run
/// time.
template <class T, Size D>
class Broadcast {
 public:
  HWY_INLINE Broadcast(const T* point, Size dim) : point_(point), dim_(dim) {
    for (Size j = 0; j < D; ++j) coordinates_[j] = hn::Set(Tag<T>(), point[j]);
  }

  /// `start` plus the squared distances to one vector of a block.
  [[nodiscard]] HWY_INLINE Vec<T> distances(const T* block, Vec<T> start) const {
    return add_terms(block, 0, start);
  }
  [[nodiscard]] HWY_INLINE Vec<T> distances(const T* block) const {
    const Vec<T> first = gap(block, 0);
    return add_terms(block, 1, hn::Mul(first, first));
  }

  /// For a block that holds |p|² and then -2p, the scores |p|² - 2 q·p, where q is this point. The
  /// dimension must be fixed.
  [[nodiscard]] HWY_INLINE Vec<T> products(const T* block) const {
    const Tag<T> tag;
    auto sum = hn::Load(tag, block);
    for (Size j = 0; j < D; ++j)
      sum = hn::MulAdd(coordinates_[j], hn::Load(tag, block + (j + 1) * kBlock), sum);
    return sum;
  }

 private:
  [[nodiscard]] HWY_INLINE Vec<T> gap(const T* block, Size j) const {
    const Tag<T> tag;
    return hn::Sub(D > 0 ? coordinates_[j] : hn::Set(tag, point_[j]),
                   hn::Load(tag, block + j * kBlock));
  }

  [[nodiscard]] HWY_INLINE Vec<T> add_terms(const T* block, Size first, Vec<T> sum) const {
    for (Size j = first; j < dim_or<D>(dim_); ++j) {
      const Vec<T> term = gap(block, j);
      sum = hn::MulAdd(term, term, sum);
    }
    return sum;
  }

  std::array<Vec<T>, std::max<Size>(D, 1)> coordinates_;
  const T* point_;
  Size dim_;
};

/// Reduces kLanes consecutive vectors at once: lane i of the result is the least lane of vector i.
/// This takes three operations a vector, where separate reductions take up to eight.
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

/// Bit i is set if `mask` selects lane i.
template <class T, class Mask>
HWY_INLINE std::uint32_t bits_of(Mask mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(Tag<T>(), mask, reinterpret_cast<std::uint8_t*>(&bits));
  return static_cast<std::uint32_t>(bits);
}

/// For each mask, the lanes that it selects, in order.
template <class T>
alignas(64) constexpr auto kSelectedLanes = [] {
  std::array<Word<T>, kLanes<T> << kLanes<T>> table{};
  for (Size mask = 0; mask < Size{1} << kLanes<T>; ++mask) {
    for (Size lane = 0, next = mask * kLanes<T>; lane < kLanes<T>; ++lane) {
      if ((mask >> lane & 1) != 0) table[next++] = static_cast<Word<T>>(lane);
    }
  }
  return table;
}();

/// Writes the lanes of `values` that `keep` selects to `out`, which must have room for a whole
/// vector, and returns how many they are. Where Highway 1.0's Compress is not one instruction, GCC
/// copies its lookup table to the stack on every call, so this has a table of its own.
template <class T, class Mask>
HWY_INLINE Size append_if(Vec<T> values, Mask keep, T* out) {
  const Tag<T> tag;
  const auto mask = hn::RebindMask(tag, keep);
  if constexpr (kLanes<T> == 16 || kLanes<T> == 1) {
    hn::StoreU(hn::Compress(values, mask), tag, out);
  } else if constexpr (HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3) {
    hn::CompressStore(values, mask, tag, out);
  } else {
    const auto lanes = hn::SetTableIndices(tag, &kSelectedLanes<T>[bits_of<T>(mask) * kLanes<T>]);
    hn::StoreU(hn::TableLookupLanes(values, lanes), tag, out);
  }
  return static_cast<Size>(hn::CountTrue(tag, mask));
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
