#include "sources/derived_tables.hpp"

#include <algorithm>
#include <cmath>

#include "buffer.hpp"
#include "sources/row_view.hpp"
#include "sources/subsets.hpp"
#include "sparse_rows.hpp"
#include "threads.hpp"

namespace quantree {
namespace {

void append_row(const Data& table, Size row, CompressedRows& to) {
  if (const SparseRows* sparse = SparseRows::of(table)) {
    const auto [columns, values, count] = (*sparse)[row];
    for (Size k = 0; k < count; ++k) to.columns.push_back(sparse->used_columns()[columns[k]]);
    to.values.insert(to.values.end(), values, values + count);
  } else {
    const RowView dense(table);
    for (std::int32_t j = 0; j < table.dim(); ++j) {
      if (dense.at(row, j) == 0) continue;
      to.columns.push_back(j);
      to.values.push_back(dense.at(row, j));
    }
  }
  to.starts.push_back(std::ssize(to.values));
}

/// A table of `count` rows, whose values fill() writes.
template <class T, class Fill>
Data filled_table(Size count, Size dim, const Fill& fill) {
  check_memory(static_cast<double>(count * dim) * sizeof(T), "a copy of the data");
  const auto values = std::make_shared<const Buffer<T>>(count * dim);
  fill(values->data());
  return Data::view(span_of<const T>(values->data(), count * dim), dim, {}, values);
}

template <class T>
Data stack_dense_rows(std::span<const RowChoice> choices) {
  const Size dim = choices[0].table->dim();
  Size count = 0;
  for (const RowChoice& choice : choices) count += std::ssize(choice.rows);
  return filled_table<T>(count, dim, [&](T* to) {
    std::vector<double> values(dim);
    for (const auto& [table, rows] : choices) {
      for (const Size row : rows) {
        copy_rows(*table, row, row + 1, values.data());
        to = std::ranges::transform(values, to, [](double x) { return static_cast<T>(x); }).out;
      }
    }
  });
}

/// Scales values to length 1, and returns false if they are all 0.
bool scale_to_unit(std::span<double> values) {
  double squared = squared_norm(values.data(), std::ssize(values));
  if (squared < 1e-280) {  // The squares may have underflowed.
    if (std::ranges::all_of(values, [](double x) { return x == 0; })) return false;
    for (double& x : values) x *= 0x1p600;
    squared = squared_norm(values.data(), std::ssize(values));
  }
  const double factor = 1 / std::sqrt(squared);
  for (double& x : values) x *= factor;
  return true;
}

template <class T>
Data dense_directions(const Data& table, int threads, std::vector<char>& is_zero) {
  const Size dim = table.dim();
  return filled_table<T>(table.size(), dim, [&](T* to) {
    Threads(threads).for_ranges(table.size(), ceil_div(1 << 14, dim), [&](Size begin, Size end) {
      std::vector<double> part((end - begin) * dim);
      copy_rows(table, begin, end, part.data());
      for (Size row = begin; row < end; ++row)
        is_zero[row] = scale_to_unit(span_of(&part[(row - begin) * dim], dim)) ? 0 : 1;
      std::ranges::transform(part, to + begin * dim, [](double x) { return static_cast<T>(x); });
    });
  });
}

Data sparse_directions(const Data& table, std::vector<char>& is_zero) {
  CompressedRows rows{.narrow = RowStore::is_narrow(table)};
  for (Size row = 0; row < table.size(); ++row) {
    append_row(table, row, rows);
    is_zero[row] = scale_to_unit(std::span(rows.values).subspan(rows.starts[row])) ? 0 : 1;
  }
  return SparseRows::make(std::move(rows), table.dim());
}

}  // namespace

Data stack_rows(std::span<const RowChoice> choices, Vector weights) {
  const auto is_sparse = [](const RowChoice& choice) { return choice.table->is_sparse(); };
  const auto is_narrow = [](const RowChoice& choice) { return RowStore::is_narrow(*choice.table); };
  if (std::ranges::none_of(choices, is_sparse)) {
    return RowStore::weighted(std::ranges::all_of(choices, is_narrow)
                                  ? stack_dense_rows<float>(choices)
                                  : stack_dense_rows<double>(choices),
                              std::move(weights));
  }
  CompressedRows stacked{.narrow = std::ranges::all_of(choices, is_narrow)};
  for (const auto& [table, rows] : choices) {
    for (const Size row : rows) append_row(*table, row, stacked);
  }
  return SparseRows::make(std::move(stacked), choices[0].table->dim(), std::move(weights));
}

Data spread_rows(const Data& table, Size count, std::uint64_t seed) {
  Random random(seed);
  RowChoice choice{&table, {}};
  for (Size i = 0; i < count; ++i) {
    const Size first = table.size() * i / count;
    const auto length = static_cast<std::uint64_t>(table.size() * (i + 1) / count - first);
    choice.rows.push_back(static_cast<std::int32_t>(first + static_cast<Size>(random() % length)));
  }
  Vector weights = table.weights().size() > 0 ? Vector(table.weights()(choice.rows)) : Vector();
  return stack_rows({&choice, 1}, weights.any() ? std::move(weights) : Vector());
}

Directions directions_of(const Data& table, int threads) {
  std::vector<char> is_zero(table.size());
  Data rows = table.is_sparse()            ? sparse_directions(table, is_zero)
              : RowStore::is_narrow(table) ? dense_directions<float>(table, threads, is_zero)
                                           : dense_directions<double>(table, threads, is_zero);
  std::vector<std::int32_t> zero_rows;
  for (std::int32_t row = 0; row < table.size(); ++row) {
    if (is_zero[row] != 0) zero_rows.push_back(row);
  }
  Vector weights = table.weights();
  if (!zero_rows.empty() && weights.size() == 0) weights.setOnes(table.size());
  for (const Size row : zero_rows) weights[row] = 0;
  return {RowStore::weighted(std::move(rows), weights.any() ? std::move(weights) : Vector()),
          std::move(zero_rows)};
}

void normalise(Points& points) {
  for (Size i = 0; i < points.rows(); ++i) {
    if (!scale_to_unit(span_of(&points(i, 0), points.cols()))) points(i, 0) = 1;
  }
}

}  // namespace quantree
