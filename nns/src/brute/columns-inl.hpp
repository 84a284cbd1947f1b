// Brings rows into a CodeFrame, rounds them to float, and transposes them, so that each lane of a
// vector holds one row.
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_BRUTE_COLUMNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_BRUTE_COLUMNS_INL
#undef QUANTREE_BRUTE_COLUMNS_INL
#else
#define QUANTREE_BRUTE_COLUMNS_INL
#endif

#include "brute/codes.hpp"
#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

/// A vector of the coordinates of a row, in the frame.
template <class T>
HWY_INLINE Vec<float> load_framed(const T* values, const double* centre, double scale) {
  const Tag<double> tag;
  const auto part = [&](Size j) HWY_ATTR {
    const auto centred = hn::Sub(load_as_doubles(values + j), hn::LoadU(tag, centre + j));
    return hn::DemoteTo(hn::Rebind<float, Tag<double>>(), hn::Mul(centred, hn::Set(tag, scale)));
  };
#if HWY_TARGET == HWY_SCALAR
  return part(0);
#else
  return hn::Combine(Tag<float>(), part(kLanes<double>), part(0));
#endif
}

/// Writes a vector for each coordinate of up to kLanes<float> rows. It reads whole vectors, and so
/// up to kLanes<float> values past the last row.
template <class T>
HWY_INLINE void transpose_rows(const brute::CodeFrame& frame, RowsOf<T> rows, float* columns) {
  for (Size j = 0; j < rows.dim; j += kLanes<float>) {
    std::array<Vec<float>, kLanes<float>> square;
    const T* values = rows.data + j;
#pragma GCC unroll 16
    for (Size i = 0; i < kLanes<float>; ++i) {
      square[i] = load_framed(values, &frame.centre[j], frame.scale);
      values += i + 1 < rows.count ? rows.dim : 0;
    }
    transpose<float>(square);
#pragma GCC unroll 16
    for (Size i = 0; i < kLanes<float>; ++i)
      hn::Store(square[i], Tag<float>(), columns + (j + i) * kLanes<float>);
  }
}

/// The floats that load_columns needs.
constexpr Size room_for_columns(Size dim) {
  return (dim + kLanes<float>)*kLanes<float>;
}

/// Writes a vector for each coordinate of the rows from `first` on, with one row in each lane. The
/// last row fills any spare lanes.
template <class T>
HWY_INLINE void load_columns(const brute::CodeFrame& frame, RowsOf<T> rows, Size first,
                             float* columns) {
  RowsOf<T> part = rows.slice(first, std::min(first + kLanes<float>, rows.count));
  if ((rows.count - first - part.count) * rows.dim < kLanes<float> &&
      rows.dim % kLanes<float> != 0) {
    thread_local std::vector<T> padded;
    std::ranges::copy(part.flat(), at_least(padded, (rows.dim + 1) * kLanes<float>));
    part.data = padded.data();
  }
  transpose_rows(frame, part, columns);
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
