// Vectors in which each 32-bit lane holds two coordinates of one row, as 16-bit integers. One
// instruction multiplies two such vectors and adds the two products of each lane.
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_BRUTE_PAIRS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_BRUTE_PAIRS_INL
#undef QUANTREE_BRUTE_PAIRS_INL
#else
#define QUANTREE_BRUTE_PAIRS_INL
#endif

#include <cstring>

#include "brute/codes.hpp"
#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

using Pairs = Vec<std::int32_t>;
/// The number of rows in a vector.
constexpr Size kRowLanes = kLanes<std::int32_t>;

HWY_INLINE Pairs pair_up(Vec<std::int32_t> first, Vec<std::int32_t> second) {
  const Tag<std::uint32_t> tag;
  const auto low = hn::And(hn::BitCast(tag, first), hn::Set(tag, 0xffffU));
  return hn::BitCast(Tag<std::int32_t>(), hn::Or(low, hn::ShiftLeft<16>(hn::BitCast(tag, second))));
}

/// The pair of one row, in every lane.
HWY_INLINE Pairs repeat_pair(const std::int16_t* pair) {
  std::int32_t both = 0;
  std::memcpy(&both, pair, sizeof(both));
  return hn::Set(Tag<std::int32_t>(), both);
}

#if HWY_TARGET == HWY_SCALAR
// Highway's scalar vector has a single lane whatever its type, so the pair is taken apart by hand.

HWY_INLINE std::int32_t first_of(Pairs pairs) {
  return static_cast<std::int16_t>(hn::GetLane(pairs));
}

HWY_INLINE std::int32_t second_of(Pairs pairs) {
  return hn::GetLane(pairs) >> 16;
}

template <class Code>
HWY_INLINE Pairs load_pairs(const Code* codes) {
  return pair_up(hn::Set(Tag<std::int32_t>(), codes[0]), hn::Set(Tag<std::int32_t>(), codes[1]));
}

template <class Code>
HWY_INLINE void store_pairs(Pairs pairs, Code* codes) {
  codes[0] = static_cast<Code>(first_of(pairs));
  codes[1] = static_cast<Code>(second_of(pairs));
}

class ProductSum {
 public:
  HWY_INLINE void clear() { sum_ = 0; }
  HWY_INLINE void add(Pairs a, Pairs b) {
    sum_ += first_of(a) * first_of(b) + second_of(a) * second_of(b);
  }
  [[nodiscard]] HWY_INLINE Vec<float> total() const {
    return hn::Set(Tag<float>(), static_cast<float>(sum_));
  }

 private:
  std::int32_t sum_ = 0;
};

#else

using ShortTag = hn::Repartition<std::int16_t, Tag<std::int32_t> >;
using ByteTag = hn::Rebind<std::int8_t, ShortTag>;

HWY_INLINE Pairs load_pairs(const std::int16_t* codes) {
  return hn::BitCast(Tag<std::int32_t>(), hn::Load(ShortTag(), codes));
}

HWY_INLINE Pairs load_pairs(const std::int8_t* codes) {
  return hn::BitCast(Tag<std::int32_t>(), hn::PromoteTo(ShortTag(), hn::Load(ByteTag(), codes)));
}

HWY_INLINE void store_pairs(Pairs pairs, std::int16_t* codes) {
  hn::Store(hn::BitCast(ShortTag(), pairs), ShortTag(), codes);
}

HWY_INLINE void store_pairs(Pairs pairs, std::int8_t* codes) {
  hn::Store(hn::DemoteTo(ByteTag(), hn::BitCast(ShortTag(), pairs)), ByteTag(), codes);
}

/// Sums the products of each lane. It must be cleared first.
class ProductSum {
 public:
  HWY_INLINE void clear() { sum_ = rest_ = hn::Zero(Tag<std::int32_t>()); }

  HWY_INLINE void add(Pairs a, Pairs b) {
    sum_ = hn::ReorderWidenMulAccumulate(Tag<std::int32_t>(), hn::BitCast(ShortTag(), a),
                                         hn::BitCast(ShortTag(), b), sum_, rest_);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4
    // Without this, GCC carries two copies of each sum through a loop, and runs out of registers.
    auto raw = sum_.raw;
    asm("" : "+v"(raw));
    sum_.raw = raw;
#endif
  }
  [[nodiscard]] HWY_INLINE Vec<float> total() const {
    return hn::ConvertTo(Tag<float>(), hn::RearrangeToOddPlusEven(sum_, rest_));
  }

 private:
  Vec<std::int32_t> sum_;
  Vec<std::int32_t> rest_;  ///< Only ARM uses a second sum.
};

#endif

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
