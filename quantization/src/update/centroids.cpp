#include "update/centroids.hpp"

#include <cmath>
#include <numeric>
#include <set>

#include "sources/subsets.hpp"
#include "sparse_rows.hpp"

namespace quantree {
namespace {

using Members = std::span<const std::int32_t>;

/// Sums offsets from the first row, which keeps their precision far from the origin.
void dense_centroid(const RowView& table, Members rows, double mass, double* centroid) {
  const Size dim = table.dim();
  std::vector<double> first(dim);
  table.copy(rows[0], rows[0] + 1, first.data());
  std::fill_n(centroid, dim, 0);
  for (const Size row : rows.subspan(1)) {
    const double weight = table.weight(row);
    table.with_row(row, [&](const auto* values) {
      for (Size j = 0; j < dim; ++j) centroid[j] += weight * (values[j] - first[j]);
    });
  }
  for (Size j = 0; j < dim; ++j) centroid[j] = first[j] + centroid[j] / mass;
}

void sparse_centroid(const Data& table, Members rows, double mass, double* centroid) {
  const SparseRows& sparse = *SparseRows::of(table);
  const auto add = [&](Size row, double share) {
    const auto [columns, values, count] = sparse[row];
    for (Size k = 0; k < count; ++k)
      centroid[sparse.used_columns()[columns[k]]] += share * values[k];
  };
  const auto equals_first = [&, first = sparse[rows[0]]](Size row) {
    const auto [columns, values, count] = sparse[row];
    return count == first.count && std::equal(columns, columns + count, first.columns) &&
           std::equal(values, values + count, first.values);
  };
  std::fill_n(centroid, table.dim(), 0);
  if (std::ranges::all_of(rows, equals_first)) return add(rows[0], 1);
  for (const Size row : rows) add(row, weight_of(table, row) / mass);
}

}  // namespace

Vector cell_masses(const Data& table, const Eigen::VectorXi& labels, Size size) {
  Vector masses = Vector::Zero(size);
  for (Size row = 0; row < labels.size(); ++row) {
    if (labels[row] >= 0) masses[labels[row]] += weight_of(table, row);
  }
  return masses;
}

void move_to_centroids(const Data& table, const Eigen::VectorXi& labels, bool spherical,
                       const Threads& threads, Points& points) {
  constexpr Size kMinValuesToShare = 1 << 16;
  const Size size = points.rows();
  std::vector<std::vector<std::int32_t>> members(size);
  for (std::int32_t row = 0; row < labels.size(); ++row) {
    if (labels[row] >= 0 && weight_of(table, row) > 0) members[labels[row]].push_back(row);
  }
  const Vector masses = cell_masses(table, labels, size);
  const Size grain = table.size() * table.dim() < kMinValuesToShare ? size : 1;
  threads.for_ranges(size, grain, [&](Size begin, Size end) {
    for (Size cell = begin; cell < end; ++cell) {
      if (members[cell].empty()) continue;
      table.is_sparse()
          ? sparse_centroid(table, members[cell], masses[cell], &points(cell, 0))
          : dense_centroid(RowView(table), members[cell], masses[cell], &points(cell, 0));
    }
  });
  if (spherical) normalise(points);
}

Points without_repeats(Points points) {
  const auto comes_before = [&](Size a, Size b) {
    return std::ranges::lexicographical_compare(points.row(a), points.row(b));
  };
  std::set<Size, decltype(comes_before)> seen(comes_before);
  std::vector<Size> kept;
  for (Size i = 0; i < points.rows(); ++i) {
    if (seen.insert(i).second) kept.push_back(i);
  }
  if (std::ssize(kept) == points.rows()) return points;
  return points(kept, Eigen::indexing::all);
}

Evaluation measure_cells(const Data& table, Points points, const RowCells& cells,
                         const Threads& threads) {
  const Size size = points.rows();
  const Vector masses = cell_masses(table, cells.cells, size);
  Vector local_l2 = Vector::Zero(size);
  Vector local_l1 = Vector::Zero(size);
  for (Size row = 0; row < table.size(); ++row) {
    if (weight_of(table, row) == 0) continue;
    const double share = weight_of(table, row) / masses[cells.cells[row]];
    local_l2[cells.cells[row]] += share * cells.squared_distances[row];
    local_l1[cells.cells[row]] += share * std::sqrt(cells.squared_distances[row]);
  }
  const Vector weights = masses / masses.sum();
  Points centroids = points;
  move_to_centroids(table, cells.cells, false, threads, centroids);
  Eigen::RowVectorXd mean = Eigen::RowVectorXd::Zero(table.dim());
  for (Size i = 0; i < size; ++i) mean += weights[i] * centroids.row(i);
  double gap = 0;
  double between = 0;
  for (Size i = 0; i < size; ++i) {
    gap += weights[i] * squared_distance(&centroids(i, 0), &points(i, 0), table.dim());
    between += weights[i] * squared_distance(&centroids(i, 0), mean.data(), table.dim());
  }
  const double sse = cells.sse(table);
  const double distortion = sse / masses.sum();
  const double within = std::max(0.0, distortion - gap);
  return {.grid = Grid(std::move(points), weights, std::move(local_l2), std::move(local_l1)),
          .distortion = distortion,
          .variance = within + between,
          .intra_inertia = within,
          .inter_inertia = between,
          .stationarity_gap = std::sqrt(gap),
          .sse = sse,
          .samples = table.size(),
          .backend = "none"};
}

}  // namespace quantree
