// The SIMD kernels behind panel.hpp. The lanes of a vector hold different points, or a fixed number
// of parts of one sum, so the width of a vector changes no result.

#include "panel.hpp"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/panel.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

/// Sums a tile of R rows by S strips in registers. `stride` is that of the rows of results.
template <bool Subtract, Size R, Size S, class T>
HWY_INLINE void sum_panel_tile(const T* rows, const T* strips, Size dim, T* results, Size stride) {
  constexpr Size kPerStrip = kStrip<T> / kLanes<T>;
  constexpr Size kVectors = S * kPerStrip;
  const Tag<T> tag;
  std::array<Vec<T>, R * kVectors> sums;
  for (auto& sum : sums) sum = hn::Zero(tag);
  for (Size j = 0; j < dim; ++j) {
    for (Size r = 0; r < R; ++r) {
      const auto x = hn::Set(tag, rows[r * dim + j]);
      for (Size v = 0; v < kVectors; ++v) {
        const auto y = hn::Load(
            tag, strips + (v / kPerStrip * dim + j) * kStrip<T> + v % kPerStrip * kLanes<T>);
        auto& sum = sums[r * kVectors + v];
        sum = hn::Add(sum, Subtract ? hn::Mul(hn::Sub(x, y), hn::Sub(x, y)) : hn::Mul(x, y));
      }
    }
  }
  for (Size r = 0; r < R; ++r) {
    for (Size v = 0; v < kVectors; ++v)
      hn::StoreU(sums[r * kVectors + v], tag, results + r * stride + v * kLanes<T>);
  }
}

template <bool Subtract, class T>
HWY_NOINLINE void sum_panel(RowsOf<T> rows, const T* strips, Size points, T* results) {
  // A tile takes as many rows, or for a lone row as many strips, as the registers hold.
  constexpr Size kTile = std::clamp<Size>(8 * kLanes<T> / kStrip<T>, 1, 4);
  const Size dim = rows.dim;
  const Size stride = padded<T>(points);
  const Size tiled = rows.count / kTile * kTile;
  for (Size i = 0; i < stride && tiled > 0; i += kStrip<T>) {
    for (Size r = 0; r < tiled; r += kTile)
      sum_panel_tile<Subtract, kTile, 1>(rows[r], strips + i * dim, dim, results + r * stride + i,
                                         stride);
  }
  for (Size r = tiled; r < rows.count; ++r) {
    Size i = 0;
    for (; i + kTile * kStrip<T> <= stride; i += kTile * kStrip<T>)
      sum_panel_tile<Subtract, 1, kTile>(rows[r], strips + i * dim, dim, results + r * stride + i,
                                         0);
    for (; i < stride; i += kStrip<T>)
      sum_panel_tile<Subtract, 1, 1>(rows[r], strips + i * dim, dim, results + r * stride + i, 0);
  }
}

template <Size S, class T>
HWY_INLINE void sum_sparse_tile(SparseRow row, double scale, const T* by_column, Size stride,
                                T* results) {
  const Tag<T> tag;
  std::array<Vec<T>, S * kStrip<T> / kLanes<T>> sums;
  for (auto& sum : sums) sum = hn::Zero(tag);
  for (Size k = 0; k < row.count; ++k) {
    const auto x = hn::Set(tag, static_cast<T>(scale * row.values[k]));
    const T* column = by_column + row.columns[k] * stride;
    for (Size v = 0; v < std::ssize(sums); ++v)
      sums[v] = hn::Add(sums[v], hn::Mul(x, hn::LoadU(tag, column + v * kLanes<T>)));
  }
  for (Size v = 0; v < std::ssize(sums); ++v) hn::StoreU(sums[v], tag, results + v * kLanes<T>);
}

template <class T>
HWY_INLINE void sum_sparse(SparseRow row, double scale, const T* by_column, Size stride,
                           Size points, T* results) {
  for (Size i = 0; i < points;) {
    const Size strips = std::min<Size>(ceil_div(points - i, kStrip<T>), kLanes<T> >= 4 ? 3 : 1);
    strips == 3   ? sum_sparse_tile<3>(row, scale, by_column + i, stride, results + i)
    : strips == 2 ? sum_sparse_tile<2>(row, scale, by_column + i, stride, results + i)
                  : sum_sparse_tile<1>(row, scale, by_column + i, stride, results + i);
    i += strips * kStrip<T>;
  }
}

using PartTag = hn::CappedTag<float, kPartsOfRow>;
constexpr Size kPartLanes = hn::MaxLanes(PartTag());

template <Size Count>
HWY_INLINE void sum_along_tile(const float* row, const float* points, Size dim, double* results) {
  constexpr Size kPerPoint = kPartsOfRow / kPartLanes;
  const PartTag tag;
  std::array<hn::Vec<PartTag>, Count * kPerPoint> sums;
  for (auto& sum : sums) sum = hn::Zero(tag);
  for (Size j = 0; j < dim; j += kPartsOfRow) {
    for (Size v = 0; v < Count * kPerPoint; ++v) {
      const Size at = j + v % kPerPoint * kPartLanes;
      const auto gap =
          hn::Sub(hn::LoadU(tag, row + at), hn::LoadU(tag, points + v / kPerPoint * dim + at));
      sums[v] = hn::Add(sums[v], hn::Mul(gap, gap));
    }
  }
  std::array<float, Count * kPartsOfRow> parts;
  for (Size v = 0; v < Count * kPerPoint; ++v) hn::StoreU(sums[v], tag, &parts[v * kPartLanes]);
  keep_in_memory(parts);
  for (Size i = 0; i < Count; ++i) {
    const float* p = &parts[i * kPartsOfRow];
    results[i] = ((p[0] + p[4]) + (p[1] + p[5])) + ((p[2] + p[6]) + (p[3] + p[7]));
  }
}

template <class T>
HWY_INLINE float centre_and_sum(const T* row, const float* middle, float* HWY_RESTRICT centred,
                                Size dim) {
  for (Size j = 0; j < dim; ++j) centred[j] = static_cast<float>(row[j] - middle[j]);
  const PartTag tag;
  std::array<float, kPartsOfRow> p;
  const Size whole = dim / kPartsOfRow * kPartsOfRow;
  for (Size part = 0; part < kPartsOfRow; part += kPartLanes) {
    auto sum = hn::Zero(tag);
    for (Size j = part; j < whole; j += kPartsOfRow)
      sum = hn::Add(sum, hn::Mul(hn::LoadU(tag, centred + j), hn::LoadU(tag, centred + j)));
    hn::StoreU(sum, tag, &p[part]);
  }
  keep_in_memory(p);
  float sum = ((p[0] + p[4]) + (p[1] + p[5])) + ((p[2] + p[6]) + (p[3] + p[7]));
  for (Size j = whole; j < dim; ++j) sum += centred[j] * centred[j];
  return sum;
}

}  // namespace

float centre_floats(const float* row, const float* middle, float* centred, Size dim) {
  return centre_and_sum(row, middle, centred, dim);
}

float centre_doubles(const double* row, const float* middle, float* centred, Size dim) {
  return centre_and_sum(row, middle, centred, dim);
}

void measure_along(const float* row, RowsOf<float> points, double* results) {
  for (Size i = 0; i < points.count; i += 4) {
    const Size left = points.count - i;
    left >= 4   ? sum_along_tile<4>(row, points[i], points.dim, results + i)
    : left == 3 ? sum_along_tile<3>(row, points[i], points.dim, results + i)
    : left == 2 ? sum_along_tile<2>(row, points[i], points.dim, results + i)
                : sum_along_tile<1>(row, points[i], points.dim, results + i);
  }
}

void pull_floats_along(const float* row, float share, float* point, Size dim) {
  const PartTag tag;
  for (Size j = 0; j < dim; j += kPartLanes) {
    const auto from = hn::LoadU(tag, point + j);
    const auto step = hn::Mul(hn::Set(tag, share), hn::Sub(hn::LoadU(tag, row + j), from));
    hn::StoreU(hn::Add(from, step), tag, point + j);
  }
}

void panel_of_floats(RowsOf<float> rows, const float* strips, Size points, float* results) {
  sum_panel<false>(rows, strips, points, results);
}

void panel_of_doubles(bool subtract, Rows rows, const double* strips, Size points,
                      double* results) {
  subtract ? sum_panel<true>(rows, strips, points, results)
           : sum_panel<false>(rows, strips, points, results);
}

void sparse_by_floats(SparseRow row, double scale, const float* by_column, Size stride, Size points,
                      float* results) {
  sum_sparse(row, scale, by_column, stride, points, results);
}

void sparse_by_doubles(SparseRow row, double scale, const double* by_column, Size stride,
                       Size points, double* results) {
  sum_sparse(row, scale, by_column, stride, points, results);
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(panel_of_floats);
HWY_EXPORT(panel_of_doubles);
HWY_EXPORT(sparse_by_floats);
HWY_EXPORT(sparse_by_doubles);
HWY_EXPORT(measure_along);
HWY_EXPORT(pull_floats_along);
HWY_EXPORT(centre_floats);
HWY_EXPORT(centre_doubles);

float centre_row(const float* row, const float* middle, float* centred, Size dim) {
  return HWY_DYNAMIC_DISPATCH(centre_floats)(row, middle, centred, dim);
}

float centre_row(const double* row, const float* middle, float* centred, Size dim) {
  return HWY_DYNAMIC_DISPATCH(centre_doubles)(row, middle, centred, dim);
}

void squared_distances_along(const float* row, RowsOf<float> points, double* results) {
  HWY_DYNAMIC_DISPATCH(measure_along)(row, points, results);
}

void pull_along(const float* row, float share, float* point, Size dim) {
  HWY_DYNAMIC_DISPATCH(pull_floats_along)(row, share, point, dim);
}

template <>
void Panel<float>::products(RowsOf<float> rows, Size points, float* results) const {
  HWY_DYNAMIC_DISPATCH(panel_of_floats)(rows, values_.data(), points, results);
}

template <>
void Panel<double>::products(Rows rows, Size points, double* results) const {
  HWY_DYNAMIC_DISPATCH(panel_of_doubles)(false, rows, values_.data(), points, results);
}

template <>
void Panel<double>::squared_distances(Rows rows, Size points, double* results) const {
  HWY_DYNAMIC_DISPATCH(panel_of_doubles)(true, rows, values_.data(), points, results);
}

template <>
void sparse_products(SparseRow row, double scale, const float* by_column, Size stride, Size points,
                     float* results) {
  HWY_DYNAMIC_DISPATCH(sparse_by_floats)(row, scale, by_column, stride, points, results);
}

template <>
void sparse_products(SparseRow row, double scale, const double* by_column, Size stride, Size points,
                     double* results) {
  HWY_DYNAMIC_DISPATCH(sparse_by_doubles)(row, scale, by_column, stride, points, results);
}

}  // namespace quantree
#endif
