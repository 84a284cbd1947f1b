// Lloyd's iterations with the conventions of scikit-learn's KMeans, so that the same start reaches
// the same labels: its two tests of convergence, and its repair of empty cells.

#include <numeric>

#include "assign/transport.hpp"
#include "backend_table.hpp"
#include "interrupt.hpp"
#include "quantree/quantization/kmeans.hpp"
#include "rule_tables.hpp"
#include "sources/subsets.hpp"
#include "update/centroids.hpp"
#include "update/update_rule.hpp"

namespace quantree {
namespace {

/// Passes over a table. A long and dense one goes through the rule and the index of the method
/// lloyd, which sum the cells while they assign the rows.
class PlainPasses {
 public:
  PlainPasses(const Data& table, const OptimizeOptions& options)
      : table_(table), options_(options), executor_(options.threads) {
    constexpr Size kMinRowsForIndex = 2 * kBlockSize;
    if (table.is_sparse() || table.size() < kMinRowsForIndex) return;
    assigner_.emplace(executor_, on_threads(options.index, options.threads), options.index_factory);
    rule_ = assignment_row(options).make(options, &table);
    found_ = RowCells::for_rows(table.size());
  }

  /// Assigns the rows to the points, and returns the centroids of their cells.
  Points centroids(Points points) {
    InterruptCheck::run();
    if (!assigner_) {
      found_ = assign_rows(table_, RowView(rows_of(points)), options_, executor_.threads());
      move_to_centroids(table_, found_.cells, false, executor_.threads(), points);
      return points;
    }
    assigner_->move_to(points, table_.size());
    const auto add = [&](CellSums& sums, Size block, const Assigned& batch) {
      sums.add(assigner_->sites(), batch);
      std::copy_n(batch.cells, batch.points.count, &found_.cells[block * kBlockSize]);
      std::copy_n(batch.squared_distances, batch.points.count,
                  &found_.squared_distances[block * kBlockSize]);
    };
    assigner_->accumulate(all_rows(table_), CellSums(points.rows(), points.cols()), add, *rule_)
        .move_to_centroids(points.data());
    return points;
  }

  /// Gives each empty cell one of the rows that are farthest from their points.
  void fill_empty_cells(const Vector& masses, Points& centroids) const {
    if (masses.minCoeff() > 0) return;
    const Vector& distances = found_.squared_distances;
    std::vector<Size> far;
    for (Size row = 0; row < table_.size(); ++row) {
      if (distances[row] > 0 && weight_of(table_, row) > 0) far.push_back(row);
    }
    const auto end = far.begin() + std::min<Size>((masses.array() == 0).count(), std::ssize(far));
    std::ranges::partial_sort(far, end, {},
                              [&](Size row) { return std::pair(-distances[row], row); });
    Eigen::VectorXi labels = found_.cells;
    auto next = far.begin();
    for (std::int32_t cell = 0; cell < masses.size() && next != end; ++cell) {
      if (masses[cell] == 0) labels[*next++] = cell;
    }
    move_to_centroids(table_, labels, false, executor_.threads(), centroids);
  }

  [[nodiscard]] const RowCells& found() const { return found_; }
  [[nodiscard]] const Threads& threads() const { return executor_.threads(); }

 private:
  const Data& table_;
  const OptimizeOptions& options_;
  Executor executor_;
  std::optional<Assigner> assigner_;
  std::unique_ptr<AssignmentRule> rule_;
  RowCells found_;
};

/// The mean variance of the columns, from what one pass has found, by Huygens' identity.
double mean_variance(const Points& points, const Points& centroids, const Vector& masses,
                     double sse) {
  const Vector shares = masses / masses.sum();
  Eigen::RowVectorXd mean = Eigen::RowVectorXd::Zero(points.cols());
  for (Size i = 0; i < points.rows(); ++i) mean += shares[i] * centroids.row(i);
  double variance = sse / masses.sum();
  for (Size i = 0; i < points.rows(); ++i) {
    variance += shares[i] * (squared_distance(&centroids(i, 0), mean.data(), points.cols()) -
                             squared_distance(&centroids(i, 0), &points(i, 0), points.cols()));
  }
  return std::max(0.0, variance) / static_cast<double>(points.cols());
}

double squared_moves(const Points& from, const Points& to) {
  double sum = 0;
  for (Size i = 0; i < from.rows(); ++i) sum += quick_distance(&from(i, 0), &to(i, 0), from.cols());
  return sum;
}

void check_plain(const Data& data, const OptimizeOptions& options,
                 const IterationOptions& iterations) {
  const Points& start = options.start;
  if (start.rows() == 0 || (options.size != 0 && options.size != start.rows()))
    refuse("plain iterations need a start of full size, but it has {} points", start.rows());
  if (start.cols() != data.dim())
    refuse("the start has dimension {}, but the data has dimension {}", start.cols(), data.dim());
  check_coordinates(rows_of(start), "the start");
  if (!has_rules_of_kmeans(options)) refuse("plain iterations need the power 2, and no other rule");
  if (iterations.max_iterations < 1 || !(iterations.tolerance >= 0))
    refuse("plain iterations need a limit of at least 1, and a tolerance of at least 0");
}

}  // namespace

Clustering plain_kmeans(const Data& data, const OptimizeOptions& options,
                        const IterationOptions& iterations) {
  check_plain(data, options, iterations);
  const MetricTable table(data, options);
  const Data& rows = table.rows();
  PlainPasses passes(rows, options);
  Clustering result{.centres = options.start, .labels = {}, .iterations = 0};
  Points& points = result.centres;
  if (options.spherical) normalise(points);
  double tolerance = 0;
  while (result.iterations < iterations.max_iterations) {
    Points centroids = passes.centroids(points);
    const RowCells& found = passes.found();
    const Vector masses = cell_masses(rows, found.cells, points.rows());
    if (iterations.callback)
      iterations.callback(result.iterations, table.in_metric(found.sse(rows)));
    const bool is_first = result.iterations++ == 0;
    if (is_first)
      tolerance = iterations.tolerance * mean_variance(points, centroids, masses, found.sse(rows));
    passes.fill_empty_cells(masses, centroids);
    if (options.spherical) normalise(centroids);
    if (RowStore::is_narrow(data)) centroids = centroids.cast<float>().cast<double>();
    const double moves = squared_moves(points, centroids);
    points = std::move(centroids);
    if (moves <= tolerance || (!is_first && found.cells == result.labels)) break;
    result.labels = found.cells;
  }
  RowCells last = assign_rows(rows, RowView(rows_of(points)), options, passes.threads());
  result.inertia = table.in_metric(last.sse(rows));
  table.label_zero_rows(last.cells.data());
  result.labels = std::move(last.cells);
  if (auto warning = underflow_warning(rows)) result.warnings.push_back(*warning);
  return result;
}

}  // namespace quantree
