#include "quantree/quantization/grid.hpp"

#include <mutex>

#include <cmath>
#include "assign/penalised.hpp"
#include "assign/row_cells.hpp"
#include "checks.hpp"
#include "quantree/nns/backends.hpp"
#include "row_store.hpp"
#include "sources/source_checks.hpp"
#include "streams.hpp"

namespace quantree {
namespace {

void check_statistic(const Vector& values, Size size, std::string_view name) {
  if (values.size() != 0 && values.size() != size) {
    refuse("a grid of {} points cannot have {} values of {}", size, values.size(), name);
  }
  for (Size i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i]) || values[i] < 0) {
      refuse("the {} of row {} of the grid is {}, but must be finite and at least 0", name, i + 1,
             values[i]);
    }
  }
}

}  // namespace

/// The nearest-neighbour index of a grid. It is built on first use, and copies of the grid share
/// it.
struct Grid::LazyIndex {
  std::once_flag built;
  std::unique_ptr<Index> index;
  /// The same for the lifted points of a grid with penalties.
  std::once_flag lifted_built;
  std::unique_ptr<Index> lifted;
};

Grid::Grid(Points points, Vector weights, Vector local_l2, Vector local_l1, Vector penalties)
    : points_(std::move(points)),
      weights_(std::move(weights)),
      local_l2_(std::move(local_l2)),
      local_l1_(std::move(local_l1)),
      penalties_(std::move(penalties)),
      index_(std::make_shared<LazyIndex>()) {
  if (size() == 0) refuse("a grid needs at least one point");
  check_dim(dim(), kMaxSparseDim);
  check_coordinates(rows_of(points_), "the grid");
  check_statistic(weights_, size(), "weight");
  check_statistic(local_l2_, size(), "local_l2");
  check_statistic(local_l1_, size(), "local_l1");
  check_statistic(penalties_, size(), "penalty");
}

double Grid::entropy() const {
  require_weights();
  const double total = weights_.sum();
  double bits = 0;
  for (const double weight : weights_) {
    if (weight > 0) bits -= weight / total * std::log2(weight / total);
  }
  return bits;
}

double Grid::rate() const {
  return std::log2(static_cast<double>(size())) / static_cast<double>(dim());
}

const Index& Grid::index_built_on(int threads) const {
  std::call_once(index_->built, [&] { index_->index = make_index(points_, {.threads = threads}); });
  return *index_->index;
}

const Index& Grid::index() const {
  return index_built_on(0);
}

Matrix<std::int32_t> Grid::cells_of(const PointsRef& rows, int threads) const {
  if (penalties_.size() == 0) return index_built_on(threads).nearest(rows, 1, threads).indices;
  if (rows.cols() != dim())
    refuse("the grid has dimension {}, but the rows have dimension {}", dim(), rows.cols());
  std::call_once(index_->lifted_built, [&] {
    index_->lifted = make_index(lifted_points(points_, penalties_), {.threads = threads});
  });
  return index_->lifted->nearest(lifted_samples(rows), 1, threads).indices;
}

std::vector<std::int32_t> Grid::encode(const PointsRef& rows, int threads) const {
  const Matrix<std::int32_t> cells = cells_of(rows, threads);
  return {cells.data(), cells.data() + cells.size()};
}

std::vector<std::int32_t> Grid::encode(const Data& data, int threads) const {
  check_same_dim(points_, data);
  if (data.is_sparse() && penalties_.size() == 0) {
    const RowCells found = assign_rows(data, RowView(rows_of(points_)), {}, Threads(threads));
    return {found.cells.begin(), found.cells.end()};
  }
  if (!data.doubles().empty())
    return encode(Points::Map(data.doubles().data(), data.size(), dim()), threads);
  // Rows that are not held as doubles are converted one part at a time, to avoid a copy of the
  // whole table. A part is long enough for the index to put its queries in a good order.
  constexpr Size kValuesPerPart = 1 << 16;
  static_cast<void>(cells_of(points_.topRows(1), threads));  // Builds the index on all threads.
  std::vector<std::int32_t> cells(data.size());
  const Size rows_per_part = std::max(kBlockSize, kValuesPerPart / dim());
  Threads(threads).for_ranges(data.size(), rows_per_part, [&](Size begin, Size end) {
    Points part(end - begin, dim());
    copy_rows(data, begin, end, part.data());
    std::copy_n(cells_of(part, 1).data(), end - begin, &cells[begin]);
  });
  return cells;
}

Points Grid::decode(std::span<const std::int32_t> cells) const {
  Points decoded(std::ssize(cells), dim());
  for (Size i = 0; i < decoded.rows(); ++i) {
    if (cells[i] < 0 || cells[i] >= size())
      refuse("the grid has cells from 0 to {}, but entry {} is {}", size() - 1, i + 1, cells[i]);
    decoded.row(i) = points_.row(cells[i]);
  }
  return decoded;
}

void Grid::require_weights() const {
  if (weights_.size() == 0) refuse("this grid has no weights: evaluate it to get them");
}

}  // namespace quantree
