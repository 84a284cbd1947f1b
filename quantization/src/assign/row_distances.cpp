#include "assign/row_distances.hpp"

#include <cmath>

#include "checks.hpp"

namespace quantree {

RowDistances::RowDistances(const Data& table, RowView points)
    : table_(table),
      sparse_(SparseRows::of(table)),
      points_(points),
      panel_(sparse_ != nullptr ? 0 : points.count(), table.dim()),
      supports_(sparse_ != nullptr ? points.count() : 0) {
  if (sparse_ == nullptr) {
    for (Size i = 0; i < size(); ++i)
      points.with_row(i, [&](const auto* values) { panel_.set(i, values); });
    return;
  }
  const std::vector<std::int32_t>& used = sparse_->used_columns();
  check_memory(8.0 * static_cast<double>(std::ssize(used) * stride()), "a copy of the points");
  by_column_.resize(used.size() * stride());
  for (Size j = 0; j < std::ssize(used); ++j) {
    for (Size i = 0; i < size(); ++i) by_column_[j * stride() + i] = points.at(i, used[j]);
  }
  for (Size i = 0; i < size(); ++i) {
    squared_norms_.push_back(
        points.with_row(i, [&](const auto* values) { return squared_norm(values, points.dim()); }));
    if (!std::isfinite(squared_norms_[i])) refuse("point {} is not finite, or too large", i + 1);
  }
}

void RowDistances::compute(Size begin, Size end, double* rows, double* results) const {
  if (sparse_ == nullptr) {
    const Size dim = table_.dim();
    if (table_.doubles().empty()) copy_rows(table_, begin, end, rows);
    const double* first = table_.doubles().empty() ? rows : &table_.doubles()[begin * dim];
    panel_.squared_distances({first, end - begin, dim}, size(), results);
    return;
  }
  for (Size row = begin; row < end; ++row, results += stride()) {
    sparse_products((*sparse_)[row], 1, by_column_.data(), stride(), size(), results);
    for (Size i = 0; i < size(); ++i) results[i] = from_product(row, i, results[i]);
  }
}

double RowDistances::between(Size row, Size point) const {
  const auto [columns, values, count] = (*sparse_)[row];
  double product = 0;
  for (Size k = 0; k < count; ++k) product += values[k] * by_column_[columns[k] * stride() + point];
  return from_product(row, point, product);
}

double RowDistances::from_product(Size row, Size point, double product) const {
  // |x|² + |y|² − 2 x·y loses digits when it is small beside the norms. Below this share of them,
  // the distance is summed from differences instead.
  constexpr double kMinShare = 1e-4;
  const double norms = sparse_->squared_norm(row) + squared_norms_[point];
  if (norms - 2 * product >= kMinShare * norms) return norms - 2 * product;

  Support& support = supports_[point];
  std::call_once(support.listed, [&] {
    for (std::int32_t j = 0; j < points_.dim(); ++j) {
      if (points_.at(point, j) != 0) support.columns.push_back(j);
    }
  });
  const auto [columns, values, count] = (*sparse_)[row];
  auto next = support.columns.begin();
  double sum = 0;
  for (Size k = 0; k <= count; ++k) {
    const Size column = k < count ? sparse_->used_columns()[columns[k]] : points_.dim();
    for (; next != support.columns.end() && *next <= column; ++next) {
      if (*next < column) sum += std::pow(points_.at(point, *next), 2);
    }
    if (k < count) sum += std::pow(values[k] - points_.at(point, column), 2);
  }
  return sum;
}

}  // namespace quantree
