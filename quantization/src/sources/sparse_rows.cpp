#include "sparse_rows.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "buffer.hpp"
#include "checks.hpp"
#include "quantree/quantization/sparse.hpp"
#include "sources/subsets.hpp"

namespace quantree {
namespace {

void check_compressed(const CompressedRows& rows, Size dim) {
  const auto& [starts, columns, values, narrow] = rows;
  check_dim(dim, kMaxSparseDim);
  if (starts.size() < 2) refuse("the data has no rows");
  if (starts[0] != 0 || !std::ranges::is_sorted(starts) || starts.back() > std::ssize(columns) ||
      columns.size() != values.size())
    refuse("the sparse matrix is malformed: the starts of its rows do not fit its entries");
}

/// Sorts the entries from `begin` up to `end` by column.
void sort_entries(CompressedRows& rows, Size begin, Size end) {
  if (std::is_sorted(rows.columns.begin() + begin, rows.columns.begin() + end)) return;
  // A key holds a column above a place, so entries at one column keep their order.
  thread_local std::vector<std::int64_t> keys;
  thread_local std::vector<double> values;
  constexpr std::int64_t kPlaces = std::int64_t{1} << 32;
  keys.clear();
  for (Size k = begin; k < end; ++k) keys.push_back(rows.columns[k] * kPlaces + (k - begin));
  std::ranges::sort(keys);
  values.assign(rows.values.begin() + begin, rows.values.begin() + end);
  for (Size k = begin; k < end; ++k) {
    rows.columns[k] = static_cast<std::int32_t>(keys[k - begin] / kPlaces);
    rows.values[k] = values[keys[k - begin] % kPlaces];
  }
}

/// Leaves each row with one entry for each column that is not 0, and returns the squared norms.
std::vector<double> make_canonical(CompressedRows& rows, Size dim) {
  auto& [starts, columns, values, narrow] = rows;
  std::vector<double> squared_norms(starts.size() - 1);
  Size kept = 0;
  for (Size row = 0; row + 1 < std::ssize(starts); ++row) {
    const Size begin = std::exchange(starts[row], kept);
    const Size end = starts[row + 1];
    if (std::any_of(columns.begin() + begin, columns.begin() + end,
                    [&](Size column) { return column < 0 || column >= dim; }))
      refuse("row {} of the sparse matrix has an entry outside its {} columns", row + 1, dim);
    sort_entries(rows, begin, end);
    double squared_norm = 0;
    for (Size k = begin; k < end; ++k) {
      double value = values[k];
      while (k + 1 < end && columns[k + 1] == columns[k]) value += values[++k];
      if (!(std::abs(value) <= kMaxCoordinate)) {
        refuse("row {}, column {} of the data is {}, but must be finite and at most 1e150 in size",
               row + 1, columns[k] + 1, value);
      }
      squared_norm += value * value;
      columns[kept] = columns[k];
      values[kept] = value;
      kept += value != 0 ? 1 : 0;
    }
    squared_norms[row] = squared_norm;
  }
  starts.back() = kept;
  columns.resize(kept);
  values.resize(kept);
  return squared_norms;
}

/// Returns the columns that are used, and replaces each of `columns` by its place among them. One
/// bit for each column keeps this quick for a few rows of very many columns.
std::vector<std::int32_t> renumber_columns(std::vector<std::int32_t>& columns, Size dim) {
  constexpr int kBits = 32;
  std::vector<std::uint32_t> bits(ceil_div(dim, kBits));
  const auto bit_of = [](std::int32_t column) {
    return 1U << static_cast<unsigned>(column % kBits);
  };
  for (const std::int32_t column : columns) bits[column / kBits] |= bit_of(column);
  std::vector<std::int32_t> used;
  std::vector<std::int32_t> used_before(bits.size());
  for (std::int32_t word = 0; word < std::ssize(bits); ++word) {
    used_before[word] = static_cast<std::int32_t>(used.size());
    for (std::uint32_t left = bits[word]; left != 0; left &= left - 1)
      used.push_back(word * kBits + std::countr_zero(left));
  }
  for (std::int32_t& column : columns)
    column =
        used_before[column / kBits] + std::popcount(bits[column / kBits] & (bit_of(column) - 1));
  if (used.empty()) used.push_back(0);
  return used;
}

}  // namespace

SparseRows::SparseRows(std::shared_ptr<const Entries> entries, std::vector<std::int32_t> used,
                       Size dim)
    : RowStore(std::ssize(entries->squared_norms), dim, entries->rows.narrow),
      entries_(std::move(entries)),
      used_(std::move(used)),
      columns_(dim) {}

Data SparseRows::make(CompressedRows rows, Size dim, Vector weights) {
  check_compressed(rows, dim);
  std::vector<double> squared_norms = make_canonical(rows, dim);
  std::vector<std::int32_t> used = renumber_columns(rows.columns, dim);
  auto entries = std::make_shared<Entries>(Entries{std::move(rows), std::move(squared_norms)});
  return weighted(as_data(std::make_shared<SparseRows>(std::move(entries), std::move(used), dim)),
                  std::move(weights));
}

Data SparseRows::without_unused_columns(Vector weights) const {
  std::vector<std::int32_t> all(used_.size());
  std::iota(all.begin(), all.end(), 0);
  return weighted(
      as_data(std::make_shared<SparseRows>(entries_, std::move(all), std::ssize(used_))),
      std::move(weights));
}

Points SparseRows::with_unused_columns(Points points) const {
  if (points.cols() == columns_) return points;
  check_memory(8.0 * static_cast<double>(points.rows() * columns_), "the grid");
  Points wide;
  resize_for_writing(wide, points.rows(), columns_);
  wide.setZero();
  for (Size i = 0; i < points.rows(); ++i) {
    for (Size j = 0; j < points.cols(); ++j) wide(i, used_[j]) = points(i, j);
  }
  return wide;
}

void SparseRows::read(Size begin, Size end, double* to) const {
  std::fill_n(to, (end - begin) * columns_, 0);
  for (Size row = begin; row < end; ++row, to += columns_) {
    const auto [columns, values, count] = (*this)[row];
    for (Size k = 0; k < count; ++k) to[used_[columns[k]]] = values[k];
  }
}

double sum_of_squares(const Data& table) {
  const SparseRows& rows = *SparseRows::of(table);
  double sum = 0;
  for (Size row = 0; row < table.size(); ++row)
    sum += weight_of(table, row) * rows.squared_norm(row);
  return sum;
}

std::optional<std::string> cancellation_warning(const Data& table, double sse) {
  if (!table.is_sparse() || sse == 0 || sse > 1e-12 * sum_of_squares(table)) return std::nullopt;
  return "the sparse rows lie so close together, beside their lengths, that the cells may be far "
         "from the best; centre any column that is far from 0, or pass a dense table";
}

Data sparse_data(const SparsePoints& rows, Vector weights) {
  CompressedRows copy;
  copy.columns.reserve(rows.nonZeros());
  copy.values.reserve(rows.nonZeros());
  for (Size row = 0; row < rows.rows(); ++row) {
    for (SparsePoints::InnerIterator entry(rows, row); entry; ++entry) {
      copy.columns.push_back(entry.index());
      copy.values.push_back(entry.value());
    }
    copy.starts.push_back(std::ssize(copy.values));
  }
  return SparseRows::make(std::move(copy), rows.cols(), std::move(weights));
}

}  // namespace quantree
