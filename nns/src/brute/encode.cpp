// Rounds rows to the codes of codes.hpp. A vector of rows is transposed first, so that each lane
// works on one row, and no step needs a sum across lanes.

#include <cmath>

#include "brute/codes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "brute/encode.cpp"
#include <hwy/foreach_target.h>

#include "brute/columns-inl.hpp"
#include "brute/pairs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

using brute::CodeFrame;
using brute::Codes;
using Floats = Vec<float>;

/// Steps and coordinates stay between these, so that no product in a scan leaves the normal floats.
constexpr float kMinStep = 0x1p-50F;
constexpr float kMaxFramed = 0x1p50F;
/// The longest that a slab of integers may be before rounding, which adds at most 16. The product
/// of two slabs is then below 2^31, by the Cauchy–Schwarz inequality.
constexpr float kMaxSlabLength = 46'000;

/// The least step for each row with which no integer passes `max_code`, and no slab is too long. It
/// is 0 for a row that is too long for float.
HWY_INLINE Floats choose_steps(const float* columns, Size pairs, float max_code) {
  const Tag<float> tag;
  Floats largest = hn::Zero(tag);
  Floats longest_slab = hn::Zero(tag);
  for (Size first = 0; first < pairs; first += brute::kSlabPairs) {
    Floats even = hn::Zero(tag);
    Floats odd = hn::Zero(tag);
    for (Size pair = first; pair < std::min(pairs, first + brute::kSlabPairs); ++pair) {
      const Floats a = hn::Load(tag, columns + 2 * pair * kRowLanes);
      const Floats b = hn::Load(tag, columns + (2 * pair + 1) * kRowLanes);
      even = hn::MulAdd(a, a, even);
      odd = hn::MulAdd(b, b, odd);
      largest = hn::Max(largest, hn::Max(hn::Abs(a), hn::Abs(b)));
    }
    longest_slab = hn::Max(longest_slab, hn::Add(even, odd));
  }
  const Floats step = hn::Max(hn::Mul(largest, hn::Set(tag, 1 / max_code)),
                              hn::Mul(hn::Sqrt(longest_slab), hn::Set(tag, 1 / kMaxSlabLength)));
  return hn::IfThenElseZero(hn::Lt(largest, hn::Set(tag, kMaxFramed)),
                            hn::Max(step, hn::Set(tag, kMinStep)));
}

/// Rounds the columns of `count` rows, and stores them from `place` on.
///
/// The error is measured, in units of the step. The value that is rounded to an integer has been
/// through three float roundings, which move it by less than 3 · 2^-24 · 2^15 < 0.01. The sum of
/// the squared remainders is out by less than dim · 2^-24 < 1 % of itself.
template <class Code>
HWY_INLINE void round_columns(const float* columns, Size dim, Size count, const Codes& codes,
                              Code* integers, Size place) {
  const Tag<float> tag;
  const Size pairs = codes.pairs;
  const Floats step = choose_steps(columns, pairs, sizeof(Code) == 1 ? 127 : 32'700);
  const auto fits = hn::Gt(step, hn::Zero(tag));
  const Floats inverse = hn::Div(hn::Set(tag, 1), hn::Max(step, hn::Set(tag, kMinStep)));
  const auto round = [&](Size j, Floats& remainders) HWY_ATTR {
    const Floats x =
        hn::IfThenElseZero(fits, hn::Mul(hn::Load(tag, columns + j * kRowLanes), inverse));
    const auto whole = hn::NearestInt(x);
    const Floats remainder = hn::Sub(x, hn::ConvertTo(tag, whole));
    remainders = hn::MulAdd(remainder, remainder, remainders);
    return whole;
  };
  Floats even = hn::Zero(tag);
  Floats odd = hn::Zero(tag);
  Floats squared_length = hn::Zero(tag);
  Code* to = integers + codes.offset_of(place);
  for (Size first = 0; first < pairs; first += brute::kSlabPairs) {
    ProductSum slab;
    slab.clear();
    for (Size pair = first; pair < std::min(pairs, first + brute::kSlabPairs); ++pair) {
      const Pairs both = pair_up(round(2 * pair, even), round(2 * pair + 1, odd));
      slab.add(both, both);
      store_pairs(both, to + 2 * pair * kBlock);
    }
    squared_length = hn::Add(squared_length, slab.total());
  }
  const Floats infinity = hn::Set(tag, kInf<float>);
  const Floats lowered = hn::Mul(hn::Mul(squared_length, hn::Mul(step, step)),
                                 hn::Set(tag, 1 - brute::float_tolerance(dim)));
  const Floats error_in_steps =
      hn::MulAdd(hn::Sqrt(hn::Add(even, odd)), hn::Set(tag, 1.01F),
                 hn::Set(tag, 0.01F * std::sqrt(static_cast<float>(dim))));
  hn::Store(hn::IfThenElse(hn::FirstN(tag, count), lowered, infinity), tag,
            &codes.squared_lengths[place]);
  hn::Store(step, tag, &codes.steps[place]);
  hn::Store(hn::IfThenElse(fits, hn::Mul(error_in_steps, step), infinity), tag,
            &codes.errors[place]);
}

/// Fills the places from `begin` to `end`, which hold no row, so that no scan passes them.
template <class Code>
void pad(const Codes& codes, Code* integers, Size begin, Size end) {
  for (Size place = begin; place < end; place += kRowLanes) {
    for (Size pair = 0; pair < codes.pairs; ++pair)
      std::fill_n(integers + codes.offset_of(place) + 2 * pair * kBlock, 2 * kRowLanes, 0);
    std::fill_n(&codes.squared_lengths[place], kRowLanes, kInf<float>);
    std::fill_n(&codes.steps[place], kRowLanes, 0);
    std::fill_n(&codes.errors[place], kRowLanes, 0);
  }
}

template <class T>
void encode_all(const Codes& codes, const CodeFrame& frame, RowsOf<T> rows, Size first) {
  thread_local AlignedVector<float> kept_columns;
  float* columns = at_least(kept_columns, room_for_columns(rows.dim));
  Size done = 0;
  for (; done < rows.count; done += kRowLanes) {
    const Size count = std::min(kRowLanes, rows.count - done);
    load_columns(frame, rows, done, columns);
    // An odd dimension leaves the last pair half empty.
    hn::Store(hn::Zero(Tag<float>()), Tag<float>(), columns + rows.dim * kRowLanes);
    if (codes.fine != nullptr) {
      round_columns(columns, rows.dim, count, codes, codes.fine, first + done);
    } else {
      round_columns(columns, rows.dim, count, codes, codes.coarse, first + done);
    }
  }
  const Size end = first + ceil_div(rows.count, brute::kTileRows) * brute::kTileRows;
  codes.fine != nullptr ? pad(codes, codes.fine, first + done, end)
                        : pad(codes, codes.coarse, first + done, end);
  const Tag<float> tag;
  for (Size tile = first; tile < end; tile += brute::kTileRows) {
    Floats largest = hn::Zero(tag);
    for (Size i = 0; i < brute::kTileRows; i += kRowLanes)
      largest = hn::Max(largest, hn::Load(tag, &codes.errors[tile + i]));
    codes.tile_errors[tile / brute::kTileRows] = hn::GetLane(hn::MaxOfLanes(tag, largest));
  }
}

}  // namespace

void encode_rows(const Codes& codes, const CodeFrame& frame, AnyRows rows, Size first) {
  rows.visit([&](auto typed) { encode_all(codes, frame, typed, first); });
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(encode_rows);

void brute::Codes::encode(const CodeFrame& frame, AnyRows rows, Size first) const {
  HWY_DYNAMIC_DISPATCH(encode_rows)(*this, frame, rows, first);
}

}  // namespace quantree
#endif
