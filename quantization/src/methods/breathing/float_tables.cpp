// Two forms of a dense table in float: its rows, and the distances between all pairs of them. Both
// are taken about a point amid the rows, so that an offset costs no digits.
//
// The distances come from inner products: |x − y|² = |x|² + |y|² − 2 x·y. Where one is so small
// beside the norms that it has lost most of its digits, it is computed again from the rows.

#include "methods/breathing/float_tables.hpp"

#include <atomic>

#include "interrupt.hpp"
#include "panel.hpp"
#include "sources/row_view.hpp"

namespace quantree {
namespace {

/// The products are summed over this many columns at a time, so that a strip stays in the cache.
constexpr Size kColumnsAtOnce = 384;
constexpr Size kTableRowsPerTask = 32;
/// A distance below this share of the two squared norms is computed again.
constexpr float kMinShareOfNorms = 1e-4F;
/// The squares that floats hold with room to spare.
constexpr double kMinSquare = 1e-30;
constexpr double kMaxSquare = 1e30;

/// The median of three rows in each column. Unlike the mean, it ignores an outlier.
std::vector<double> middle_of(const RowView& table) {
  std::vector<double> middle(table.dim());
  for (Size j = 0; j < table.dim(); ++j) {
    const double a = table.at(0, j);
    const double b = table.at(table.count() / 2, j);
    middle[j] = std::clamp(table.at(table.count() - 1, j), std::min(a, b), std::max(a, b));
  }
  return middle;
}

/// Writes `length` columns of a row less the middle, and fills the rest of `to` with zeros.
void centre_columns(const RowView& table, Size row, const std::vector<double>& middle, Size first,
                    Size length, std::span<float> to) {
  table.with_row(row, [&](const auto* values) {
    for (Size j = 0; j < length; ++j)
      to[j] = static_cast<float>(values[first + j] - middle[first + j]);
  });
  std::fill(to.begin() + length, to.end(), 0);
}

/// Sums the products over some columns. Only the entries up to the diagonal are sure to be filled.
Matrix<float> products_over(const RowView& table, const std::vector<double>& middle, Size first,
                            Size last, const Threads& threads) {
  const Size count = table.count();
  Matrix<float> sums;
  resize_for_writing(sums, count, count);
  const Size width = ceil_div(last - first, ceil_div(last - first, kColumnsAtOnce));
  const Buffer<float> centred(count * width);
  Panel<float> panel(count, width);
  for (Size column = first; column < last; column += width) {
    InterruptCheck::run();
    threads.for_ranges(count, kTableRowsPerTask, [&](Size begin, Size end) {
      const Size length = std::min(width, last - column);
      for (Size row = begin; row < end; ++row) {
        float* to = &centred[row * width];
        centre_columns(table, row, middle, column, length, span_of(to, width));
        panel.set(row, to);
      }
    });
    threads.for_ranges(count, kTableRowsPerTask, [&](Size begin, Size end) {
      const Size stride = padded<float>(end);
      const Buffer<float> products((end - begin) * stride);
      panel.products({&centred[begin * width], end - begin, width}, end, products.data());
      for (Size row = begin; row < end; ++row) {
        const float* from = &products[(row - begin) * stride];
        float* to = &sums(row, 0);
        for (Size j = 0; j < end; ++j) to[j] = column == first ? from[j] : to[j] + from[j];
      }
    });
  }
  return sums;
}

/// The products of all rows, up to the diagonal. Few rows give too few tasks, so their columns are
/// shared out too.
Matrix<float> products_of(const RowView& table, const Threads& threads) {
  constexpr Size kFewRows = 256;
  constexpr Size kMaxParts = 8;
  const std::vector<double> middle = middle_of(table);
  const Size dim = table.dim();
  const Size parts =
      table.count() > kFewRows ? 1 : std::clamp<Size>(dim / kColumnsAtOnce, 1, kMaxParts);
  const Threads one(1);
  std::vector<Matrix<float>> sums(parts);
  threads.for_each(parts, [&](Size part) {
    sums[part] = products_over(table, middle, dim * part / parts, dim * (part + 1) / parts,
                               parts > 1 ? one : threads);
  });
  for (Size part = 1; part < parts; ++part) {
    for (Size row = 0; row < table.count(); ++row)
      sums[0].row(row).head(row + 1) += sums[part].row(row).head(row + 1);
  }
  return std::move(sums[0]);
}

}  // namespace

FloatRows float_rows(const Data& table, const Threads& threads) {
  const RowView rows(table);
  const std::vector<double> middle = middle_of(rows);
  const Size dim = ceil_div(rows.dim(), kPartsOfRow) * kPartsOfRow;
  FloatRows copy{Buffer<float>(rows.count() * dim), dim};
  const std::vector<float> origin(dim);
  Vector squares(rows.count());
  threads.for_ranges(rows.count(), ceil_div(1 << 16, dim), [&](Size begin, Size end) {
    for (Size row = begin; row < end; ++row) {
      centre_columns(rows, row, middle, 0, rows.dim(), span_of(&copy.values[row * dim], dim));
      squared_distances_along(&copy.values[row * dim], {origin.data(), 1, dim}, &squares[row]);
    }
  });
  copy.mean_square = squares.mean();
  if (!(squares.sum() <= kMaxSquare && copy.mean_square >= 1e10 * kMinSquare)) return {};
  return copy;
}

Matrix<float> pair_distances(const Data& table, const Threads& threads) {
  const RowView rows(table);
  Matrix<float> pairs = products_of(rows, threads);
  const Eigen::VectorXf norms = pairs.diagonal();
  if (!(norms.array() <= kMaxSquare).all() || norms.maxCoeff() < kMinSquare) return {};
  std::atomic<bool> underflows = false;
  threads.for_ranges(rows.count(), kTableRowsPerTask, [&](Size begin, Size end) {
    std::vector<double> own;
    for (Size row = begin; row < end; ++row) {
      own.clear();
      float* distances = &pairs(row, 0);
      for (Size j = 0; j < row; ++j) {
        const float both = norms[row] + norms[j];
        distances[j] = both - 2 * distances[j];
        if (distances[j] > kMinShareOfNorms * both + static_cast<float>(kMinSquare)) continue;
        if (own.empty()) {
          own.resize(rows.dim());
          rows.copy(row, row + 1, own.data());
        }
        const double distance = rows.distance(j, own.data());
        if (distance > 0 && distance < kMinSquare) underflows = true;
        distances[j] = static_cast<float>(distance);
      }
      distances[row] = 0;
    }
  });
  if (underflows) return {};
  threads.for_ranges(rows.count(), kTableRowsPerTask, [&](Size begin, Size end) {
    for (Size j = begin + 1; j < rows.count(); ++j) {
      for (Size row = begin; row < std::min(end, j); ++row) pairs(row, j) = pairs(j, row);
    }
  });
  return pairs;
}

}  // namespace quantree
