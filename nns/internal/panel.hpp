#pragma once

// Tables of the products or squared distances between some rows and some points, for callers that
// need all of them and not only the nearest. Each entry is summed in a fixed order, with no fused
// multiply-add, so every instruction set gives the same bits. A distance from a Panel<double> has
// the bits of squared_distance.

#include "aligned_vector.hpp"
#include "rows.hpp"

namespace quantree {

/// The values of a type that fill the widest vector.
template <class T>
constexpr Size kStrip = 64 / static_cast<Size>(sizeof(T));

/// The length of a row of results for so many points. The entries past the last point mean nothing.
template <class T>
constexpr Size padded(Size points) {
  return ceil_div(points, kStrip<T>) * kStrip<T>;
}

/// Points in strips, within which one coordinate of all the points lies side by side. T is float or
/// double.
template <class T>
class Panel {
 public:
  /// The points start at the origin.
  Panel(Size count, Size dim) : dim_(dim), values_(padded<T>(count) * dim) {}

  /// The first coordinate of a point. The later ones follow at intervals of kStrip<T>.
  T* start_of(Size point) {
    return &values_[point / kStrip<T> * kStrip<T> * dim_ + point % kStrip<T>];
  }

  template <class From>
  void set(Size point, const From* coordinates) {
    T* values = start_of(point);
    for (Size j = 0; j < dim_; ++j) values[j * kStrip<T>] = static_cast<T>(coordinates[j]);
  }

  /// Each writes padded<T>(points) results for each row, against the first `points` points. The
  /// distances are only for double.
  void products(RowsOf<T> rows, Size points, T* results) const;
  void squared_distances(RowsOf<T> rows, Size points, T* results) const;

 private:
  Size dim_;
  AlignedVector<T> values_;
};

/// A row of floats is summed in this many interleaved parts by the next two functions. Its length
/// must be a multiple of that.
constexpr Size kPartsOfRow = 8;

/// The squared distances from a long row to a few points that are stored row by row.
void squared_distances_along(const float* row, RowsOf<float> points, double* results);
/// Moves `point` by this share of the way to `row`.
void pull_along(const float* row, float share, float* point, Size dim);

/// Writes a row less `middle` to `centred`, and returns the squared norm of that, summed in float.
float centre_row(const float* row, const float* middle, float* centred, Size dim);
float centre_row(const double* row, const float* middle, float* centred, Size dim);

/// The entries of a sparse row that are not 0.
struct SparseRow {
  const std::int32_t* columns;
  const double* values;
  Size count;
};

/// Writes the padded<T>(points) products of a row, times `scale`, with points that are stored by
/// column: coordinate j of point i is by_column[j · stride + i].
template <class T>
void sparse_products(SparseRow row, double scale, const T* by_column, Size stride, Size points,
                     T* results);

}  // namespace quantree
