#include "methods/swap/relocation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "seeding.hpp"
#include "small_scan.hpp"
#include "stopwatch.hpp"

namespace quantree {
namespace {

/// In one trial. More let a slow gain show, and waste longer on a move that fails.
constexpr int kMaxLloydSteps = 12;
/// Smaller relative gains are left to the Lloyd steps on the whole table.
constexpr double kLeastGain = 3e-4;
/// A trial is given up when this many more steps like its last would not make it pay.
constexpr double kHopefulSteps = 4;

class Relocator {
 public:
  Relocator(const Data& data, const std::vector<std::int32_t>& labels, Random& random,
            Points& points)
      : data_(data),
        rows_(rows_of(data.rows())),
        random_(random),
        points_(points),
        cells_(points.rows()) {
    for (std::int32_t row = 0; row < rows_.count; ++row) {
      if (weight_of(data, row) == 0) continue;
      Cell& cell = cells_[labels[row]];
      cell.rows.push_back(row);
      cell.weight += weight_of(data, row);
      cell.error += error_of(row, labels[row]);
    }
  }

  [[nodiscard]] double mean_error() const {
    double sum = 0;
    for (const Cell& cell : cells_) sum += cell.error;
    return sum / static_cast<double>(cells_.size());
  }

  void try_one(double allowance) {
    chosen_.clear();
    const Size mover = choose_mover();
    add_neighbors(&points_(mover, 0), mover);
    // Half the moves go to a neighbour, which rearranges a region instead of thinning it.
    const Size target = random_() % 2 == 0
                            ? chosen_[random_() % chosen_.size()]
                            : std::ranges::max({any_cell(), any_cell(), any_cell()}, {},
                                               [&](Size cell) { return cells_[cell].error; });
    masses_.clear();
    for (const std::int32_t row : cells_[target].rows) masses_.push_back(error_of(row, target));
    const Size drawn = draw_by_mass(masses_, random_);
    if (drawn < 0) return;
    const double* destination = rows_[cells_[target].rows[drawn]];
    add_neighbors(destination, target);

    double limit = allowance;
    members_.clear();
    sites_.clear();
    for (const Size cell : chosen_) {
      limit += cells_[cell].error;
      members_.insert(members_.end(), cells_[cell].rows.begin(), cells_[cell].rows.end());
      const double* site = cell == mover ? destination : &points_(cell, 0);
      sites_.insert(sites_.end(), site, site + rows_.dim);
    }
    if (settle_below(limit)) accept();
  }

 private:
  struct Cell {
    std::vector<std::int32_t> rows;
    double weight = 0;
    double error = 0;
  };

  Size any_cell() { return static_cast<Size>(random_() % cells_.size()); }

  [[nodiscard]] double error_of(std::int32_t row, Size cell) const {
    return weight_of(data_, row) * squared_distance(rows_[row], &points_(cell, 0), rows_.dim);
  }

  void rank_cells(const double* from, Size count) {
    ranked_.resize(cells_.size());
    for (Size cell = 0; cell < std::ssize(cells_); ++cell) {
      ranked_[cell] = {squared_distance(from, &points_(cell, 0), rows_.dim), cell};
    }
    std::partial_sort(ranked_.begin(), ranked_.begin() + count, ranked_.end());
  }

  /// Of two cells, the one that would cost less to merge into its nearest neighbour.
  Size choose_mover() {
    return std::ranges::min({any_cell(), any_cell()}, {}, [&](Size cell) {
      rank_cells(&points_(cell, 0), 2);
      return cells_[cell].weight * ranked_[1].first;
    });
  }

  void add_neighbors(const double* place, Size own) {
    const auto add = [&](Size cell) {
      if (std::ranges::find(chosen_, cell) == chosen_.end()) chosen_.push_back(cell);
    };
    add(own);
    const Size count = std::min(kRelocationCells / 2, std::ssize(cells_));
    rank_cells(place, count);
    for (Size i = 0; i < count; ++i) add(ranked_[i].second);
  }

  /// Lloyd's algorithm on the chosen cells. Gives up once its gains are too small to reach `limit`.
  bool settle_below(double limit) {
    const Rows local = gather(rows_, members_, coordinates_);
    weights_.clear();
    for (const std::int32_t row : members_) weights_.push_back(weight_of(data_, row));
    scan_.load(local);
    const Rows sites = rows_of(sites_, rows_.dim);
    double before = std::numeric_limits<double>::infinity();
    for (int step = 1;; ++step) {
      scan_.assign(sites);
      sums_.reset(sites.count, sites.dim);
      sums_.add(sites, {local, scan_.cells(), scan_.squared_distances(), weights_.data()});
      const double error = sums_.total_error();
      const double gain = std::exchange(before, error) - error;
      if (error - kHopefulSteps * gain > limit) return false;
      if (step == kMaxLloydSteps || gain <= kLeastGain * error) return error < limit;
      sums_.move_to_centroids(sites_.data());
    }
  }

  void accept() {
    for (Size i = 0; i < std::ssize(chosen_); ++i) {
      Cell& cell = cells_[chosen_[i]];
      cell.rows.clear();
      cell.weight = sums_.weight(i);
      cell.error = sums_.error(i);
      std::copy_n(&sites_[i * rows_.dim], rows_.dim, &points_(chosen_[i], 0));
    }
    for (Size i = 0; i < std::ssize(members_); ++i)
      cells_[chosen_[scan_.cells()[i]]].rows.push_back(members_[i]);
  }

  const Data& data_;
  Rows rows_;
  Random& random_;
  Points& points_;
  std::vector<Cell> cells_;

  // The current trial.
  std::vector<Size> chosen_;
  std::vector<std::pair<double, Size>> ranked_;
  std::vector<double> masses_;
  std::vector<std::int32_t> members_;
  std::vector<double> coordinates_;
  std::vector<double> weights_;
  std::vector<double> sites_;
  SmallScan scan_;
  CellSums sums_;
};

}  // namespace

void relocate(const Data& data, const std::vector<std::int32_t>& labels, Size trials,
              double temperature, Random& random, Points& points) {
  if (points.rows() < 2) return;
  Relocator relocator(data, labels, random, points);
  const double scale = temperature * relocator.mean_error();
  for (Size i = 0; i < trials; ++i) relocator.try_one(-scale * std::log(1 - random.uniform()));
}

void move_single_rows(Assigner& assigner, const Data& data, Points& points) {
  constexpr int kMaxPasses = 100;
  const Rows rows = rows_of(data.rows());
  const Size k = std::min<Size>(3, points.rows());
  assigner.set(points);
  const CellSums sums = assigner.cell_sums(all_rows(data));
  const Stopwatch watch;
  const Matrix<std::int32_t> near =
      assigner.index().nearest(data.rows(), k, assigner.threads().count()).indices;
  assigner.record(rows.count, watch.seconds());
  sums.move_to_centroids(points.data());
  std::vector<double> masses(points.rows());
  for (Size cell = 0; cell < points.rows(); ++cell) masses[cell] = sums.weight(cell);
  Eigen::VectorXi labels = near.col(0);

  // What the sum of squares gains when a row of this weight, or of minus this weight, joins a cell.
  const auto cost = [&](Size row, double weight, Size cell) {
    return weight * masses[cell] / (masses[cell] + weight) *
           squared_distance(rows[row], &points(cell, 0), rows.dim);
  };
  const auto join = [&](Size row, double weight, Size cell) {
    masses[cell] += weight;
    for (Size j = 0; j < rows.dim; ++j)
      points(cell, j) += weight / masses[cell] * (rows[row][j] - points(cell, j));
  };
  for (int pass = 0, moves = 1; pass < kMaxPasses && std::exchange(moves, 0) > 0; ++pass) {
    for (Size row = 0; row < rows.count; ++row) {
      const double weight = weight_of(data, row);
      for (const std::int32_t cell : span_of(&near(row, 0), k)) {
        // A row that is all but the whole of its cell stays, as the rest would be rounding.
        if (weight == 0 || cell == labels[row] || masses[labels[row]] < weight * (1 + 1e-6))
          continue;
        if (cost(row, weight, cell) * (1 + 1e-12) + cost(row, -weight, labels[row]) >= 0) continue;
        join(row, -weight, std::exchange(labels[row], cell));
        join(row, weight, cell);
        ++moves;
      }
    }
  }
}

}  // namespace quantree
