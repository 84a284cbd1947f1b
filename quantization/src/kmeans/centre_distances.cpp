// The distances from all rows to all centres. Wide rows get them from inner products, about a point
// amid the centres. Where a distance is so small beside the norms that it has lost digits, it is
// computed again from the differences.

#include <cmath>

#include "assign/row_cells.hpp"
#include "assign/row_distances.hpp"
#include "checks.hpp"
#include "interrupt.hpp"
#include "kmeans/centre_products.hpp"
#include "labels.hpp"
#include "quantree/quantization/kmeans.hpp"

namespace quantree {
namespace {

/// Squared distances from dense rows, to within about 100 roundings of T.
template <class T>
struct DistancesByProducts {
  RowView table;
  RowsOf<T> centres;
  CentreProducts<T> products;

  /// Calls see(row, its distances) for the rows from `begin` up to `end`.
  template <class See>
  void for_rows(Size begin, Size end, const See& see) const {
    products.for_rows(table, begin, end, [&](Size row, T norm, T* values) {
      to_distances(row, norm, values);
      see(row, values);
    });
  }

  void to_distances(Size row, T norm, T* values) const {
    constexpr T kMinShare = std::is_same_v<T, float> ? 1e-2 : 1e-3;
    // A smaller sum may have lost digits to underflow.
    constexpr T kLeastSafeSquare = 1e-30;
    const T* norms = products.norms().data();
    const auto is_sound = [&](Size i) {
      return values[i] > kMinShare * (norm + norms[i]) + kLeastSafeSquare;
    };
    int doubtful = 0;
    for (Size i = 0; i < centres.count; ++i) {
      values[i] = (norm + norms[i]) - 2 * values[i];
      doubtful += is_sound(i) ? 0 : 1;
    }
    if (doubtful == 0) return;
    thread_local std::vector<double> own;
    own.resize(centres.dim);
    table.copy(row, row + 1, own.data());
    for (Size i = 0; i < centres.count; ++i) {
      if (!is_sound(i))
        values[i] = static_cast<T>(quick_distance(centres[i], own.data(), centres.dim));
    }
  }
};

}  // namespace

template <class T>
Matrix<T> distances_to_centres(const Data& data, RowsOf<T> centres, bool spherical, int threads) {
  constexpr Size kRowsPerProduct = CentreProducts<T>::kRowsAtOnce;
  constexpr Size kFewRows = 4;
  constexpr Size kValuesPerTask = 1 << 19;
  if (centres.count == 0 || centres.dim != data.dim())
    refuse("the centres have dimension {}, but the rows have dimension {}", centres.dim,
           data.dim());
  check_memory(static_cast<double>(data.size() * centres.count) * sizeof(T), "the distances");
  const MetricTable table(data, {.threads = threads, .spherical = spherical});
  const Data& rows = table.rows();
  Matrix<T> all;
  resize_for_writing(all, rows.size(), centres.count);
  const auto write = [&](Size row, const auto* squared) {
    T* to = &all(row, 0);
    for (Size i = 0; i < centres.count; ++i)
      to[i] = static_cast<T>(spherical ? squared[i] / 2 : std::sqrt(squared[i]));
  };
  const auto write_all = [&](const auto& distances) {
    const Size width = rows.is_sparse() ? 64 : rows.dim() + 16;
    const Size grain =
        kRowsPerProduct * ceil_div(kValuesPerTask / kRowsPerProduct, width * centres.count);
    Threads(rows.size() > grain ? threads : 1)
        .for_ranges(rows.size(), grain, [&](Size begin, Size end) {
          InterruptCheck::run();
          distances.for_rows(begin, end, write);
        });
  };
  if (rows.size() <= kFewRows && !rows.is_sparse()) {
    std::vector<double> own(rows.dim());
    std::vector<double> squared(centres.count);
    for (Size row = 0; row < rows.size(); ++row) {
      copy_rows(rows, row, row + 1, own.data());
      for (Size i = 0; i < centres.count; ++i)
        squared[i] = quick_distance(centres[i], own.data(), centres.dim);
      write(row, squared.data());
    }
  } else if (rows.is_in_memory() && rows.dim() >= CentreProducts<T>::kMinDim) {
    const DistancesByProducts<T> distances{RowView(rows), centres,
                                           CentreProducts<T>(RowView(centres))};
    distances.products.is_in_range() ? write_all(distances)
                                     : write_all(RowDistances(rows, RowView(centres)));
  } else {
    write_all(RowDistances(rows, RowView(centres)));
  }
  for (const Size row : table.zero_rows()) all.row(row).setOnes();
  return all;
}

template Matrix<float> distances_to_centres(const Data&, RowsOf<float>, bool, int);
template Points distances_to_centres(const Data&, Rows, bool, int);

Points centre_distances(const Data& data, const Points& centres, bool spherical, int threads) {
  check_coordinates(rows_of(centres), "the centres");
  Points own = centres;
  if (spherical) normalise(own);
  return distances_to_centres(data, rows_of(own), spherical, threads);
}

}  // namespace quantree
