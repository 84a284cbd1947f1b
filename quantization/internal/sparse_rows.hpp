#pragma once

#include <memory>
#include <vector>

#include "panel.hpp"
#include "row_store.hpp"

namespace quantree {

/// A matrix as compressed sparse rows: row i has the entries from starts[i] up to starts[i + 1].
struct CompressedRows {
  std::vector<Size> starts{0};
  std::vector<std::int32_t> columns{};
  std::vector<double> values{};
  /// Whether the values were floats.
  bool narrow = false;
};

/// The rows of a sparse table. Code that knows only dense rows reads them through RowStore.
///
/// Hashed features use few of their columns. So the entries number their columns among those that
/// are used, and a method needs room for those alone.
class SparseRows final : public RowStore {
  struct Entries;

 public:
  /// Sorts the entries of each row, adds up those at one place, and drops zeros. Refuses a
  /// malformed matrix, and whatever Data's constructor refuses.
  static Data make(CompressedRows rows, Size dim, Vector weights = {});
  /// Null unless the table is sparse.
  static const SparseRows* of(const Data& data) {
    return RowStore::of(data) != nullptr ? RowStore::of(data)->sparse() : nullptr;
  }

  SparseRows(std::shared_ptr<const Entries> entries, std::vector<std::int32_t> used, Size dim);

  /// The columns of the result are places in used_columns(), and they rise.
  SparseRow operator[](Size row) const {
    const auto& [starts, columns, values, narrow] = entries_->rows;
    return {columns.data() + starts[row], values.data() + starts[row],
            starts[row + 1] - starts[row]};
  }
  [[nodiscard]] double squared_norm(Size row) const { return entries_->squared_norms[row]; }
  /// The columns that have an entry, in rising order. There is at least one.
  [[nodiscard]] const std::vector<std::int32_t>& used_columns() const { return used_; }
  [[nodiscard]] std::span<const double> values() const { return entries_->rows.values; }

  /// The table of the used columns alone. It shares the entries.
  [[nodiscard]] Data without_unused_columns(Vector weights) const;
  /// Gives points of that table all the columns of this one.
  [[nodiscard]] Points with_unused_columns(Points points) const;

  void read(Size begin, Size end, double* to) const override;
  [[nodiscard]] const SparseRows* sparse() const override { return this; }

 private:
  struct Entries {
    CompressedRows rows;
    std::vector<double> squared_norms;
  };

  std::shared_ptr<const Entries> entries_;
  std::vector<std::int32_t> used_;
  Size columns_;
};

/// A warning, if a table is sparse and this sum of squared distances is so small beside the squares
/// of its values that a method which works from products cannot have told good cells from bad.
std::optional<std::string> cancellation_warning(const Data& table, double sse);

/// The weighted sum of the squares of a sparse table's values.
double sum_of_squares(const Data& table);

}  // namespace quantree
