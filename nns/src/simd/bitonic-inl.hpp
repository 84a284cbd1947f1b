// Sorts a short list of 32-bit keys with the bitonic network of K. E. Batcher, "Sorting networks
// and their applications" (1968). Searches order their results with it. A network makes the same
// comparisons whatever the keys, so it has no branch to mispredict. Highway's own sort is not used
// because it takes a microsecond even on the shortest lists.
//
// The sorted order runs down the first lane of all the vectors, then down the second, and so on.
// Most stages therefore take the minimum and maximum of whole vectors, and need no shuffle.
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_BITONIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_BITONIC_INL
#undef QUANTREE_BITONIC_INL
#else
#define QUANTREE_BITONIC_INL
#endif

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

using KeyTag = hn::CappedTag<std::int32_t, 8>;
using Keys = hn::Vec<KeyTag>;
constexpr Size kKeyLanes = hn::MaxLanes(KeyTag());

/// The network for a number of vectors that is a power of two. `Fixed` is that number if it is
/// known at compile time, and otherwise 0.
template <Size Fixed>
class Bitonic {
 public:
  static void sort(std::int32_t* keys, Size vectors) {
    const Bitonic network(keys, vectors);
    const Size count = network.count();
#pragma GCC unroll 8
    for (Size run = 2; run <= count; run *= 2) {
      network.order_vectors(run / 2, run - 1);
      network.finish_runs(run / 2);
    }
#if HWY_TARGET != HWY_SCALAR
    network.merge_lanes<2>();
    network.merge_lanes<4>();
    if constexpr (kKeyLanes == 8) network.merge_lanes<8>();
#endif
  }

 private:
  Bitonic(std::int32_t* keys, Size vectors) : keys_(keys), vectors_(vectors) {}

  [[nodiscard]] HWY_INLINE Size count() const { return dim_or<Fixed>(vectors_); }
  [[nodiscard]] HWY_INLINE Keys get(Size v) const {
    return hn::Load(KeyTag(), keys_ + v * kKeyLanes);
  }
  HWY_INLINE void put(Size v, Keys keys) const { hn::Store(keys, KeyTag(), keys_ + v * kKeyLanes); }

  /// One stage of the network: a compare-exchange of each vector v whose number lacks `bit` with
  /// vector v ^ `flips`. Vector v gets the smaller keys.
  HWY_INLINE void order_vectors(Size bit, Size flips) const {
    const Size pairs = count() / 2;
#pragma GCC unroll 8
    for (Size pair = 0; pair < pairs; ++pair) {
      const Size v = pair + (pair & -bit);
      const Keys a = get(v);
      const Keys b = get(v ^ flips);
      put(v, hn::Min(a, b));
      put(v ^ flips, hn::Max(a, b));
    }
  }

  /// Sorts each run of `run` vectors, given that each of its lanes holds a bitonic sequence.
  HWY_INLINE void finish_runs(Size run) const {
#pragma GCC unroll 8
    for (Size bit = run / 2; bit > 0; bit /= 2) order_vectors(bit, bit);
  }

#if HWY_TARGET != HWY_SCALAR
  /// Lane i of the result is lane i ^ Flips.
  template <int Flips>
  static HWY_INLINE Keys flip(Keys keys) {
    if constexpr (Flips == 1) return hn::Shuffle2301(keys);
    if constexpr (Flips == 2) return hn::Shuffle1032(keys);
    if constexpr (Flips == 3) return hn::Shuffle0123(keys);
    return hn::Reverse(KeyTag(), keys);
  }

  /// `upper` in the lanes whose number has `Bit`, and `lower` in the others.
  template <int Bit>
  static HWY_INLINE Keys blend(Keys lower, Keys upper) {
    alignas(32) static constexpr std::array<std::int32_t, 8> kNumbers{0, 1, 2, 3, 4, 5, 6, 7};
    const KeyTag tag;
    return hn::IfThenElse(hn::TestBit(hn::Load(tag, kNumbers.data()), hn::Set(tag, Bit)), upper,
                          lower);
  }

  /// One stage within each vector: a compare-exchange of lane i with lane i ^ Bit.
  template <int Bit>
  HWY_INLINE void order_lanes() const {
    const Size vectors = count();
#pragma GCC unroll 16
    for (Size v = 0; v < vectors; ++v) {
      const Keys other = flip<Bit>(get(v));
      put(v, blend<Bit>(hn::Min(get(v), other), hn::Max(get(v), other)));
    }
  }

  /// Merges the two sorted halves of each group of lanes.
  template <int Lanes>
  HWY_INLINE void merge_lanes() const {
    const Size pairs = count() / 2;
#pragma GCC unroll 8
    for (Size v = 0; v < pairs; ++v) {
      const Keys mirrored = flip<Lanes - 1>(get(count() - 1 - v));
      const Keys low = hn::Min(get(v), mirrored);
      const Keys high = hn::Max(get(v), mirrored);
      put(v, blend<Lanes / 2>(low, high));
      put(count() - 1 - v, flip<Lanes - 1>(blend<Lanes / 2>(high, low)));
    }
    if constexpr (Lanes >= 8) order_lanes<2>();
    if constexpr (Lanes >= 4) order_lanes<1>();
    finish_runs(count());
  }
#endif

  std::int32_t* keys_;
  Size vectors_;
};

/// Sorts 2^`power` vectors of keys, for a power of at least 1. Key i of the result is lane
/// i >> power of vector i mod 2^power.
inline void sort_keys(std::int32_t* keys, int power) {
  const Size vectors = Size{1} << power;
  if constexpr (kKeyLanes == 8) {
    if (vectors == 2) return Bitonic<2>::sort(keys, vectors);
    if (vectors == 4) return Bitonic<4>::sort(keys, vectors);
    if (vectors == 8) return Bitonic<8>::sort(keys, vectors);
    if (vectors == 16) return Bitonic<16>::sort(keys, vectors);
  }
  Bitonic<0>::sort(keys, vectors);
}

/// The key of this rank, after sort_keys.
HWY_INLINE std::int32_t sorted_key(const std::int32_t* keys, int power, Size rank) {
  return keys[(rank & ((Size{1} << power) - 1)) * kKeyLanes + (rank >> power)];
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
