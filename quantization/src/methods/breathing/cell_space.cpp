// Four ways to hold centroids for Hartigan's moves.
//
// Two of them never form a centroid c. They use Huygens' identity: the mean squared distance from x
// to the rows of a cell is |x − c|² plus the cell's error over its mass. Kernel k-means works in
// the same way (I. S. Dhillon, Y. Guan and B. Kulis, "Kernel k-means, spectral clustering and
// normalized cuts", KDD, 2004).

#include "methods/breathing/cell_space.hpp"

#include <cmath>

#include "checks.hpp"
#include "methods/breathing/float_tables.hpp"
#include "row_kernels.hpp"
#include "sources/subsets.hpp"
#include "sparse_rows.hpp"

namespace quantree {
namespace {

class CoordinateSpace final : public CellSpace {
 public:
  CoordinateSpace(const Data& table, Size capacity)
      : rows_(table.doubles().empty() ? rows_of(table.rows())
                                      : rows_of(table.doubles(), table.dim())),
        centroids_(capacity, table.dim()) {}

  [[nodiscard]] std::unique_ptr<CellSpace> clone() const override {
    return std::make_unique<CoordinateSpace>(*this);
  }
  void measure(Size row, Size cells, double* results) const override {
    centroids_.squared_distances(rows_.slice(row, row + 1), cells, results);
  }
  void add(Size row, double weight, Size cell, CellTotals after) override {
    pull(cell, rows_[row], 1, weight / after.mass);
  }
  void absorb(Size from, double mass, Size cell, CellTotals after) override {
    pull(cell, centroids_.start_of(from), kStep, mass / after.mass);
    clear(from);
  }
  void clear(Size cell) override {
    for (Size j = 0; j < rows_.dim; ++j) centroids_.start_of(cell)[j * kStep] = 0;
  }

 private:
  static constexpr Size kStep = kStrip<double>;

  void pull(Size cell, const double* target, Size step, double share) {
    double* centroid = centroids_.start_of(cell);
    for (Size j = 0; j < rows_.dim; ++j)
      centroid[j * kStep] += share * (target[j * step] - centroid[j * kStep]);
  }

  Rows rows_;
  Panel<double> centroids_;
};

class FloatSpace final : public CellSpace {
 public:
  FloatSpace(std::shared_ptr<const FloatRows> rows, Size capacity)
      : rows_(std::move(rows)), dim_(rows_->dim), centroids_(capacity * dim_) {}

  [[nodiscard]] std::unique_ptr<CellSpace> clone() const override {
    return std::make_unique<FloatSpace>(*this);
  }
  void measure(Size row, Size cells, double* results) const override {
    squared_distances_along(&rows_->values[row * dim_], {centroids_.data(), cells, dim_}, results);
  }
  void add(Size row, double weight, Size cell, CellTotals after) override {
    pull(cell, &rows_->values[row * dim_], weight / after.mass);
  }
  void absorb(Size from, double mass, Size cell, CellTotals after) override {
    pull(cell, &centroids_[from * dim_], mass / after.mass);
    clear(from);
  }
  void clear(Size cell) override { std::fill_n(&centroids_[cell * dim_], dim_, 0); }
  [[nodiscard]] double resolution() const override { return 1e-8 * rows_->mean_square; }

 private:
  void pull(Size cell, const float* target, double share) {
    pull_along(target, static_cast<float>(share), &centroids_[cell * dim_], dim_);
  }

  std::shared_ptr<const FloatRows> rows_;
  Size dim_;
  AlignedVector<float> centroids_;
};

class PairSpace final : public CellSpace {
 public:
  PairSpace(std::shared_ptr<const Matrix<float>> pairs, Size capacity)
      : pairs_(std::move(pairs)),
        rows_(pairs_->rows()),
        // An odd number of cache lines keeps the entries of a row from sharing one set of a cache.
        stride_(padded<float>(rows_) + kStrip<double>),
        means_(capacity * stride_),
        spreads_(capacity) {}

  [[nodiscard]] std::unique_ptr<CellSpace> clone() const override {
    return std::make_unique<PairSpace>(*this);
  }
  void measure(Size row, Size cells, double* results) const override {
    for (Size cell = 0; cell < cells; ++cell)
      results[cell] = means_[cell * stride_ + row] - spreads_[cell];
  }
  void add(Size row, double weight, Size cell, CellTotals after) override {
    pull_towards(&(*pairs_)(row, 0), weight / after.mass, &means_[cell * stride_], rows_);
    spreads_[cell] = after.error / after.mass;
  }
  void absorb(Size from, double mass, Size cell, CellTotals after) override {
    pull_towards(&means_[from * stride_], mass / after.mass, &means_[cell * stride_], rows_);
    spreads_[cell] = after.error / after.mass;
    clear(from);
  }
  void clear(Size cell) override { std::fill_n(&means_[cell * stride_], rows_, 0); }

 private:
  std::shared_ptr<const Matrix<float>> pairs_;
  Size rows_;
  Size stride_;
  /// For each cell and each row, the mean squared distance from the row to those of the cell.
  AlignedVector<double> means_;
  /// The error of each cell over its mass.
  std::vector<double> spreads_;
};

/// Keeps the sum of each cell's rows by column, so that one entry of a row adds to its products
/// with all the cells in a few vector operations.
template <class T>
class SparseSpace final : public CellSpace {
 public:
  SparseSpace(const Data& table, Size capacity)
      : rows_(SparseRows::of(table)),
        stride_(padded<T>(capacity)),
        squares_(capacity),
        offsets_(capacity),
        factors_(capacity) {
    check_memory(3.0 * static_cast<double>(count_sums()) * sizeof(T), "the sums of the cells");
    double largest = 1 / kMaxCoordinate;
    for (const double value : rows_->values()) largest = std::max(largest, std::abs(value));
    scale_ = std::ldexp(1, -std::ilogb(largest));
    if (std::is_same_v<T, float>) resolution_ = 1e-3 * sum_of_squares(table) / total_weight(table);
  }

  [[nodiscard]] std::unique_ptr<CellSpace> clone() const override {
    return std::make_unique<SparseSpace>(*this);
  }
  void measure(Size row, Size cells, double* results) const override {
    thread_local std::vector<T> products;
    if (std::ssize(products) < stride_) products.resize(stride_);
    sparse_products((*rows_)[row], scale_, sums_.data(), stride_, cells, products.data());
    const double squared_norm = rows_->squared_norm(row);
    for (Size cell = 0; cell < cells; ++cell)
      results[cell] = squared_norm + offsets_[cell] - factors_[cell] * products[cell];
  }
  void add(Size row, double weight, Size cell, CellTotals after) override {
    const auto [columns, values, count] = (*rows_)[row];
    const double factor = weight * scale_;
    sums_.resize(
        count_sums());  // A space without rows, which starts are copied from, takes no room.
    for (Size k = 0; k < count; ++k)
      sums_[columns[k] * stride_ + cell] += static_cast<T>(factor * values[k]);
    update(cell, weight * rows_->squared_norm(row), after);
  }
  void absorb(Size from, double /*mass*/, Size cell, CellTotals after) override {
    for (Size at = 0; at < std::ssize(sums_); at += stride_)
      sums_[at + cell] += std::exchange(sums_[at + from], 0);
    update(cell, std::exchange(squares_[from], 0), after);
  }
  void clear(Size cell) override {
    for (Size at = cell; at < std::ssize(sums_); at += stride_) sums_[at] = 0;
    squares_[cell] = 0;
  }
  [[nodiscard]] double resolution() const override { return resolution_; }

 private:
  [[nodiscard]] Size count_sums() const { return stride_ * std::ssize(rows_->used_columns()); }

  void update(Size cell, double added_squares, CellTotals after) {
    squares_[cell] += added_squares;
    offsets_[cell] = (squares_[cell] - after.error) / after.mass;
    factors_[cell] = 2 / (after.mass * scale_) / scale_;
  }

  const SparseRows* rows_;
  Size stride_;
  /// A power of two that brings the values near 1, where floats can hold their products.
  double scale_ = 1;
  double resolution_ = 0;
  AlignedVector<T> sums_;
  /// For each cell: the weighted sum of its rows' squared norms, the squared norm of its centroid,
  /// and what turns a product with its sum into twice that with its centroid.
  std::vector<double> squares_;
  std::vector<double> offsets_;
  std::vector<double> factors_;
};

}  // namespace

std::unique_ptr<CellSpace> make_coordinate_space(const Data& table, Size capacity) {
  return std::make_unique<CoordinateSpace>(table, capacity);
}

std::unique_ptr<CellSpace> make_float_space(const Data& table, Size capacity,
                                            const Threads& threads) {
  auto rows = std::make_shared<const FloatRows>(float_rows(table, threads));
  if (!rows->values) return nullptr;
  return std::make_unique<FloatSpace>(std::move(rows), capacity);
}

std::unique_ptr<CellSpace> make_pair_space(const Data& table, Size capacity,
                                           const Threads& threads) {
  auto pairs = std::make_shared<const Matrix<float>>(pair_distances(table, threads));
  if (pairs->size() == 0) return nullptr;
  return std::make_unique<PairSpace>(std::move(pairs), capacity);
}

std::unique_ptr<CellSpace> make_sparse_space(const Data& table, Size capacity, bool precise) {
  if (precise) return std::make_unique<SparseSpace<double>>(table, capacity);
  return std::make_unique<SparseSpace<float>>(table, capacity);
}

}  // namespace quantree
