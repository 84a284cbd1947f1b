// The moves of breathing.cpp. They need only the distances from a row to the centroids, so they
// serve dense and sparse rows alike.
//
// When a row of weight w joins a cell of mass m, at the squared distance d from its centroid, the
// cell's error rises by w·d·m / (m + w). With a negative w, that is the fall when it leaves.
// Hartigan's method moves a row whenever the fall beats the rise (see swap/hartigan.cpp).
//
// For rows of length 1, the sum of a cell's rows has the length √(m² − m·error). Its sum of 1 − cos
// is m less that length, so the same moves serve cosine k-means (I. S. Dhillon, Y. Guan and
// J. Kogan, "Iterative clustering of high dimensional text data augmented by local search", ICDM,
// 2002).

#include "methods/breathing/clusters.hpp"

#include <cmath>
#include <numeric>

#include "interrupt.hpp"
#include "methods/breathing/ward.hpp"
#include "panel.hpp"

namespace quantree {
namespace {

constexpr double kUnbounded = std::numeric_limits<double>::infinity();

/// The least of value(i) for i under `count`. Four running minima need not wait for each other.
template <class Value>
double least_of(Size count, const Value& value) {
  std::array<double, 4> least{kUnbounded, kUnbounded, kUnbounded, kUnbounded};
  Size i = 0;
  for (; i + 4 <= count; i += 4) {
    for (Size k = 0; k < 4; ++k) least[k] = std::min(least[k], value(i + k));
  }
  for (; i < count; ++i) least[0] = std::min(least[0], value(i));
  return std::min(std::min(least[0], least[1]), std::min(least[2], least[3]));
}

CellTotals with_row(CellTotals cell, double weight, double distance) {
  const double mass = cell.mass + weight;
  return {mass, std::max(0.0, cell.error + weight * std::max(0.0, distance) * (cell.mass / mass))};
}

}  // namespace

Clusters::Clusters(const Data& table, std::unique_ptr<CellSpace> space, bool spherical,
                   double row_work, const Threads& threads)
    : space_(std::move(space)),
      spherical_(spherical),
      row_work_(row_work),
      threads_(&threads),
      labels_(Eigen::VectorXi::Constant(table.size(), -1)),
      errors_(Vector::Ones(table.size())),
      margins_(Vector::Constant(table.size(), kUnbounded)) {
  if (table.weights().size() == 0) return;
  errors_ = table.weights() / table.weights().maxCoeff();
  weights_ = std::make_shared<const Vector>(errors_);
}

double Clusters::cost_of(CellTotals cell) const {
  if (!spherical_) return cell.error;
  return cell.error / (1 + std::sqrt(std::max(0.0, 1 - cell.error / cell.mass)));
}

double Clusters::cost() const {
  double sum = 0;
  for (const Cell& cell : cells_) sum += cost_of(cell);
  return sum;
}

bool Clusters::is_resolved() const {
  double shortfall = 0;
  for (const Cell& cell : cells_) shortfall += cell.mass * space_->resolution() - cell.error;
  return shortfall <= 0;
}

// A row that holds nearly all the mass of its cell must stay, as the mass left behind would be
// mostly rounding error.
bool Clusters::may_leave(Size row) const {
  if (labels_[row] < 0) return weight(row) > 0;
  const Cell& cell = cells_[labels_[row]];
  return cell.count > 1 && cell.mass > weight(row) * (1 + 1e-9);
}

std::int32_t Clusters::best_cell(Size row, double* distances) {
  const std::int32_t own = labels_[row];
  errors_[row] = 0;
  margins_[row] = kUnbounded;
  if (!may_leave(row)) return own;
  space_->measure(row, size(), distances);
  const double w = weight(row);
  std::int32_t best = std::max(own, 0);
  const auto choose = [&](const auto& rise, double fall) {
    // The row's own cell is put out of reach, so that the loop needs no test for it.
    const double kept = own < 0 ? 0 : std::exchange(distances[own], kUnbounded);
    const double least = least_of(size(), rise);
    margins_[row] = std::abs(least - fall);
    // The last factor keeps rounding from moving a row to and fro.
    if (own < 0 || (fall > 0 && least < fall * (1 - 1e-7))) {
      for (best = 0; best + 1 < size() && rise(best) != least;) ++best;
    }
    if (own >= 0) distances[own] = kept;
  };
  const Cell& from = cells_[best];
  if (spherical_) {
    const auto rise = [&](Size cell) {
      return cost_of(with_row(cells_[cell], w, distances[cell])) - cost_of(cells_[cell]);
    };
    choose(rise, own < 0 ? 0 : cost_of(from) - cost_of(with_row(from, -w, distances[own])));
  } else {
    const double fall = own < 0 ? 0 : distances[own] * (from.mass / (from.mass - w));
    if (w == 1) {
      choose([&](Size cell) { return distances[cell] * joining_[cell]; }, fall);
    } else {
      choose(
          [&](Size cell) {
            return distances[cell] * (cells_[cell].mass / (cells_[cell].mass + w));
          },
          fall);
    }
  }
  errors_[row] = w * std::max(0.0, distances[best]);
  return best;
}

void Clusters::change(Size row, double signed_weight, Size cell, double distance) {
  Cell& totals = cells_[cell];
  static_cast<CellTotals&>(totals) = with_row(totals, signed_weight, distance);
  totals.count += signed_weight > 0 ? 1 : -1;
  totals.peak = {std::max(totals.peak.mass, totals.mass),
                 std::max(totals.peak.error, totals.error)};
  joining_[cell] = totals.mass / (totals.mass + 1);
  space_->add(row, signed_weight, cell, totals);
}

void Clusters::move(Size row, std::int32_t to, const double* distances) {
  // The rounding errors of a cell's sums stay when its rows leave. So it is summed afresh once its
  // mass or its error is this small a share of what it has been.
  constexpr double kMinShareOfMass = 1.0 / 32;
  constexpr double kMinShareOfError = 1e-4;
  const std::int32_t from = std::exchange(labels_[row], to);
  change(row, weight(row), to, distances[to]);
  if (from < 0) return;
  change(row, -weight(row), from, distances[from]);
  const Cell& left = cells_[from];
  if (left.mass < kMinShareOfMass * left.peak.mass ||
      left.error < kMinShareOfError * left.peak.error)
    sum_afresh(from);
}

void Clusters::sum_afresh(Size cell) {
  space_->clear(cell);
  cells_[cell] = {};
  std::vector<double> distances(padded<double>(size()));
  for (Size row = 0; row < labels_.size(); ++row) {
    if (labels_[row] != cell) continue;
    if (cells_[cell].count > 0) space_->measure(row, cell + 1, distances.data());
    change(row, weight(row), cell, distances[cell]);
  }
}

void Clusters::seed_among(std::span<const std::int32_t> rows) {
  errors_.setZero();
  for (const Size row : rows) errors_[row] = weight(row);
}

bool Clusters::add_cells(Size count, Random& random) {
  // The worst rows may be outliers that need a point each, so a quarter of the new cells go to
  // them. The rest go to rows that are drawn by their errors, as in k-means++, by giving each the
  // priority error / uniform.
  std::vector<std::pair<double, Size>> ranked;
  for (Size row = 0; row < errors_.size(); ++row) {
    if (errors_[row] > 0) ranked.emplace_back(-errors_[row], row);
  }
  const auto end = ranked.begin() + std::min(count, std::ssize(ranked));
  const auto worst = ranked.begin() + (cells_.empty() ? 0 : ceil_div(end - ranked.begin(), 4));
  std::partial_sort(ranked.begin(), worst, ranked.end());
  for (auto entry = worst; entry != ranked.end(); ++entry) entry->first /= 1 - random.uniform();
  std::partial_sort(worst, end, ranked.end());

  const Size before = size();
  std::vector<double> distances(padded<double>(before + count));
  for (auto entry = ranked.begin(); entry != end; ++entry) {
    const Size row = entry->second;
    if (!may_leave(row)) continue;
    if (labels_[row] >= 0) space_->measure(row, labels_[row] + 1, distances.data());
    distances[size()] = errors_[row] = 0;
    cells_.emplace_back();
    joining_.push_back(0);
    move(row, static_cast<std::int32_t>(size() - 1), distances.data());
  }
  unrest_ = 1;
  return size() > before;
}

Size Clusters::pass(std::span<const std::int32_t> listed) {
  const Size rows = std::ssize(listed);
  // Once few rows move, the threads screen a batch of rows, and only those that would move are
  // measured again in turn. A batch takes about kBatchWork nanoseconds.
  constexpr double kMaxUnrestToScreen = 0.25;
  constexpr double kBatchWork = 2e5;
  constexpr Size kTasksPerBatch = 8;
  const Size batch =
      std::max({rows / 64, kTasksPerBatch, static_cast<Size>(kBatchWork / row_work_)});
  const bool screens = unrest_ < kMaxUnrestToScreen && rows >= batch;
  std::vector<char> restless(screens ? batch : 0);
  std::vector<double> distances(padded<double>(size()));
  Size moves = 0;
  for (Size first = 0; first < rows; first += batch) {
    InterruptCheck::run();
    const Size count = std::min(batch, rows - first);
    if (screens) {
      threads_->for_ranges(count, ceil_div(batch, kTasksPerBatch), [&](Size begin, Size end) {
        std::vector<double> own(distances.size());
        for (Size i = begin; i < end; ++i)
          restless[i] =
              best_cell(listed[first + i], own.data()) != labels_[listed[first + i]] ? 1 : 0;
      });
    }
    for (Size i = 0; i < count; ++i) {
      if (screens && restless[i] == 0) continue;
      const Size row = listed[first + i];
      const std::int32_t best = best_cell(row, distances.data());
      if (best == labels_[row]) continue;
      move(row, best, distances.data());
      ++moves;
    }
  }
  unrest_ = static_cast<double>(moves) / static_cast<double>(std::max<Size>(rows, 1));
  return moves;
}

std::vector<std::int32_t> Clusters::boundary_rows(double share) const {
  constexpr Size kProbedRows = 100;
  const Size step = ceil_div(margins_.size(), kProbedRows);
  Vector probes = margins_(Eigen::seq(0, margins_.size() - 1, step));
  const auto limit = probes.begin() + static_cast<Size>(share * static_cast<double>(probes.size()));
  std::nth_element(probes.begin(), limit, probes.end());
  std::vector<std::int32_t> rows;
  for (std::int32_t row = 0; row < margins_.size(); ++row) {
    if (margins_[row] < *limit) rows.push_back(row);
  }
  return rows;
}

// By Huygens' identity, the rows of cell a have the mean squared distance |c_a − c_b|² + error_a /
// mass_a to the centroid of cell b.
Points Clusters::centroid_distances() const {
  std::vector<std::vector<std::int32_t>> members(size());
  for (std::int32_t row = 0; row < labels_.size(); ++row) {
    if (labels_[row] >= 0) members[labels_[row]].push_back(row);
  }
  Points between = Points::Zero(size(), size());
  const auto sum_cells = [&](Size begin, Size end) {
    std::vector<double> distances(padded<double>(size()));
    for (Size a = begin; a < end; ++a) {
      double* sums = &between(a, 0);
      for (const Size row : members[a]) {
        space_->measure(row, a + 1, distances.data());
        for (Size b = 0; b < a; ++b) sums[b] += weight(row) * distances[b];
      }
      for (Size b = 0; b < a; ++b)
        between(b, a) = sums[b] = std::max(0.0, (sums[b] - cells_[a].error) / cells_[a].mass);
    }
  };
  const bool is_long = static_cast<double>(labels_.size()) * row_work_ > 4e5;
  threads_->for_ranges(size(), is_long ? 1 : size(), sum_cells);
  return between;
}

void Clusters::absorb(Size from, Size to, CellTotals after) {
  const Cell gone = std::exchange(cells_[from], {});
  Cell& cell = cells_[to];
  cell = {
      after,
      cell.count + gone.count,
      {cell.peak.mass + gone.peak.mass, std::max(after.error, cell.peak.error + gone.peak.error)}};
  joining_[to] = after.mass / (after.mass + 1);
  space_->absorb(from, gone.mass, to, after);
}

void Clusters::merge_down_to(Size size) {
  if (this->size() <= size) return;
  std::vector<std::int32_t> heirs(cells_.size());
  std::iota(heirs.begin(), heirs.end(), 0);
  const auto cost = [&](CellTotals cell) { return cost_of(cell); };
  for (const auto& [from, to, after] :
       ward_merges({cells_.begin(), cells_.end()}, centroid_distances(), size, cost)) {
    absorb(from, to, after);
    std::ranges::replace(heirs, from, to);
  }
  // The cells that are left beyond the first `size` fill the holes among those.
  std::int32_t hole = 0;
  for (Size cell = size; cell < this->size(); ++cell) {
    if (cells_[cell].count == 0) continue;
    while (cells_[hole].count > 0) ++hole;
    absorb(cell, hole, cells_[cell]);
    std::ranges::replace(heirs, cell, hole);
  }
  for (std::int32_t& label : labels_) label = label < 0 ? label : heirs[label];
  cells_.resize(size);
  joining_.resize(size);
  unrest_ = 1;
}

}  // namespace quantree
