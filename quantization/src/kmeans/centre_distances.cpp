// The distances from all rows to all centres. Wide rows get them from inner products, about a point
// amid the centres. Where a distance is so small beside the norms that it has lost digits, it is
// computed again from the differences.

#include <cmath>

#include "assign/row_cells.hpp"
#include "assign/row_distances.hpp"
#include "buffer.hpp"
#include "checks.hpp"
#include "interrupt.hpp"
#include "labels.hpp"
#include "quantree/quantization/kmeans.hpp"

namespace quantree {
namespace {

constexpr Size kRowsPerProduct = 32;

/// Squared distances from dense rows, to within about 100 roundings of T.
template <class T>
class CentreProducts {
 public:
  CentreProducts(const Data& table, RowsOf<T> centres)
      : table_(table), centres_(centres), panel_(centres.count, centres.dim), middle_(centres.dim) {
    const Size dim = centres.dim;
    for (Size i = 0; i < centres.count; ++i) {
      for (Size j = 0; j < dim; ++j) middle_[j] += centres[i][j] / static_cast<T>(centres.count);
    }
    std::vector<T> centred(dim);
    for (Size i = 0; i < centres.count; ++i) {
      norms_.push_back(centre(centres[i], centred.data()));
      panel_.set(i, centred.data());
    }
  }

  /// Calls see(row, its distances) for the rows from `begin` up to `end`.
  template <class See>
  void for_rows(Size begin, Size end, const See& see) const {
    const Size dim = table_.dim();
    const Size stride = padded<T>(centres_.count);
    const Buffer<T> centred(kRowsPerProduct * dim);
    const Buffer<T> products(kRowsPerProduct * stride);
    std::array<T, kRowsPerProduct> norms{};
    for (Size first = begin; first < end; first += kRowsPerProduct) {
      const Size count = std::min(kRowsPerProduct, end - first);
      for (Size i = 0; i < count; ++i) {
        norms[i] = table_.with_row(
            first + i, [&](const auto* values) { return centre(values, &centred[i * dim]); });
      }
      panel_.products({centred.data(), count, dim}, centres_.count, products.data());
      for (Size i = 0; i < count; ++i) {
        to_distances(first + i, norms[i], &products[i * stride]);
        see(first + i, &products[i * stride]);
      }
    }
  }

 private:
  /// Writes a row less the middle, and returns its squared norm.
  template <class From>
  T centre(const From* values, T* centred) const {
    const Size dim = centres_.dim;
    const T* middle = middle_.data();
    for (Size j = 0; j < dim; ++j) centred[j] = static_cast<T>(values[j] - middle[j]);
    return static_cast<T>(
        std::min<double>(squared_norm(centred, dim), std::numeric_limits<T>::max()));
  }

  void to_distances(Size row, T norm, T* values) const {
    constexpr T kMinShare = std::is_same_v<T, float> ? 1e-2 : 1e-3;
    const auto is_sound = [&](Size i) { return values[i] >= kMinShare * (norm + norms_[i]); };
    int doubtful = 0;
    for (Size i = 0; i < centres_.count; ++i) {
      values[i] = (norm + norms_[i]) - 2 * values[i];
      doubtful += is_sound(i) ? 0 : 1;
    }
    if (doubtful == 0) return;
    thread_local std::vector<double> own;
    own.resize(centres_.dim);
    table_.copy(row, row + 1, own.data());
    for (Size i = 0; i < centres_.count; ++i) {
      if (!is_sound(i))
        values[i] = static_cast<T>(quick_distance(centres_[i], own.data(), centres_.dim));
    }
  }

  RowView table_;
  RowsOf<T> centres_;
  Panel<T> panel_;
  std::vector<T> middle_;
  std::vector<T> norms_;
};

/// Whether products in T neither overflow nor underflow, for rows that are near these centres.
template <class T>
bool suits_products(RowsOf<T> centres) {
  const double squares = squared_norm(centres.data, centres.count * centres.dim);
  return squares > 1e-20 && squares < 1e24;
}

}  // namespace

template <class T>
Matrix<T> distances_to_centres(const Data& data, RowsOf<T> centres, bool spherical, int threads) {
  constexpr Size kMinDimForProducts = 8;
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
  } else if (rows.is_in_memory() && rows.dim() >= kMinDimForProducts && suits_products(centres)) {
    write_all(CentreProducts<T>(rows, centres));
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
