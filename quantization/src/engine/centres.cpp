#include "engine/centres.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "measure.hpp"
#include "sources/row_view.hpp"

namespace quantree {
namespace {

struct PowerSums {
  CellSums sums;
  std::vector<double> masses;

  std::vector<std::span<double>> numbers() { return {sums.numbers()[0], masses}; }

  PowerSums& operator+=(const PowerSums& other) {
    sums += other.sums;
    for (Size i = 0; i < sums.size(); ++i) masses[i] += other.masses[i];
    return *this;
  }
};

/// The rows of one cell.
struct Cell {
  RowView data;
  double power;
  std::vector<std::int32_t> rows;

  [[nodiscard]] double error(const std::vector<double>& centre) const {
    double sum = 0;
    for (const std::int32_t row : rows) {
      sum += data.weight(row) * std::pow(data.distance(row, centre.data()), power / 2);
    }
    return sum;
  }

  double median() {
    std::ranges::stable_sort(rows, {}, [&](std::int32_t row) { return data.at(row, 0); });
    double rest = 0;
    for (const std::int32_t row : rows) rest += data.weight(row) / 2;
    for (const std::int32_t row : rows) {
      rest -= data.weight(row);
      if (rest <= 0) return data.at(row, 0);
    }
    return data.at(rows.back(), 0);
  }

  /// Reweighted least squares, with the step halved until the error falls.
  void descend(double* site) const {
    constexpr int kSteps = 8;
    constexpr int kHalvings = 24;
    const Size dim = data.dim();
    std::vector<double> centre(site, site + dim);
    std::vector<double> trial(dim);
    double least = error(centre);
    for (int step = 0; step < kSteps; ++step) {
      std::vector<double> offset(dim);
      double total = 0;
      for (const std::int32_t row : rows) {
        const double weight =
            data.weight(row) * reweighting(data.distance(row, centre.data()), power);
        total += weight;
        for (Size j = 0; j < dim; ++j) offset[j] += weight * (data.at(row, j) - centre[j]);
      }
      const double before = least;
      for (int halving = 0; halving < kHalvings && total > 0 && least == before; ++halving) {
        const double length = std::ldexp(power < 2 ? 1.5 : 1 / (power - 1), -halving) / total;
        for (Size j = 0; j < dim; ++j) trial[j] = centre[j] + length * offset[j];
        least = std::min(least, error(trial));
      }
      if (least == before) break;
      centre = trial;
    }
    std::ranges::copy(centre, site);
  }
};

}  // namespace

Pull pull_of(Assigner& assigner, const Stream& stream, double power) {
  const Rows sites = assigner.sites();
  PowerSums total;
  double mass = 0;
  if (power == 2) {
    total.sums = assigner.cell_sums(stream);
    mass = total.sums.total_weight();
  } else {
    const PowerSums empty{CellSums(sites.count, sites.dim), std::vector<double>(sites.count)};
    total = empty;
    assigner.pass(stream, empty, total, [&](PowerSums& tally, Size /*block*/, Assigned batch) {
      std::array<double, kBlockSize> weights{};
      for (Size i = 0; i < batch.points.count; ++i) {
        const double weight = batch.weights != nullptr ? batch.weights[i] : 1;
        tally.masses[batch.cells[i]] += weight;
        weights[i] = weight > 0 ? weight * reweighting(batch.squared_distances[i], power) : 0;
      }
      batch.weights = weights.data();
      tally.sums.add(sites, batch);
    });
    const auto d = static_cast<double>(sites.dim);
    for (Size i = 0; i < sites.count; ++i) {
      const double own = total.masses[i];
      mass += own;
      // Below p = 2 the sampled curvature is ruled by the nearest sample, so take that of a ball
      // with the same error.
      const double curvature =
          !(total.sums.error(i) > 0) ? own
          : power > 2                ? total.sums.weight(i) * (d + power - 2) / d
                      : own * std::pow((d + power) / d * total.sums.error(i) / own, 1 - 2 / power);
      total.sums.set_weight(i, curvature);
    }
  }
  check_mass(mass);
  const double distortion = total.sums.total_error() / mass;
  check_no_overflow(distortion);
  return {std::move(total.sums), distortion};
}

std::vector<std::int32_t> labels_of(Assigner& assigner, const Data& data) {
  std::vector<std::int32_t> labels(data.size());
  assigner.visit(all_rows(data), [&](Size block, const Assigned& batch) {
    std::copy_n(batch.cells, batch.points.count, labels.begin() + block * kBlockSize);
  });
  return labels;
}

void move_to_p_centres(Assigner& assigner, const Data& data, double power, Points& points) {
  const RowView table(data);
  std::vector<Cell> cells(points.rows(), Cell{table, power, {}});
  const std::vector<std::int32_t> labels = labels_of(assigner, data);
  for (std::int32_t row = 0; row < std::ssize(labels); ++row) {
    if (table.weight(row) > 0) cells[labels[row]].rows.push_back(row);
  }
  assigner.threads().for_each(points.rows(), [&](Size i) {
    if (cells[i].rows.empty()) return;
    if (power == 1 && data.dim() == 1) {
      points(i, 0) = cells[i].median();
    } else {
      cells[i].descend(&points(i, 0));
    }
  });
}

void move_to_centres(Assigner& assigner, const Data* data, const CellSums& pull, double power,
                     Points& points) {
  if (data != nullptr && power != 2) return move_to_p_centres(assigner, *data, power, points);
  pull.move_to_centroids(points.data());
}

}  // namespace quantree
