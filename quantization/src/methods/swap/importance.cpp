#include "methods/swap/importance.hpp"

#include <bit>

#include "engine/centres.hpp"
#include "sources/row_view.hpp"
#include "sources/subsets.hpp"

namespace quantree {
namespace {

/// Rows per task. It is fixed, so that no sum depends on the threads.
constexpr Size kRowsPerPart = 1 << 16;
/// Keeps the sum of all errors finite.
constexpr double kMostError = 1e298;

/// The upper half of a double: all its range, and six digits.
std::uint32_t shortened(double value) {
  return std::bit_cast<std::uint64_t>(value) >> 32U;
}

double lengthened(std::uint32_t upper) {
  return std::bit_cast<double>(std::uint64_t{upper} << 32U);
}

/// How many errors have each binary exponent, and their sum.
using Octaves = Eigen::Array<double, 2048, 2, Eigen::RowMajor | Eigen::DontAlign>;

/// The error from which a row is sure to be drawn, if `wanted` rows are drawn by their errors. It
/// does not depend on how far above it a row lies, so an outlier hides no other row.
double sure_error(const Octaves& octaves, double wanted) {
  double sure = 0;
  for (Size top = octaves.rows() - 1;; sure += octaves(top--, 0)) {
    if (octaves(top, 0) == 0 && top > 0) continue;
    const double error = octaves.col(1).head(top + 1).sum() / (wanted - sure);
    if (top == 0 || sure + octaves(top, 0) >= wanted || octaves(top, 1) <= error * octaves(top, 0))
      return std::max(error, std::numeric_limits<double>::min());
  }
}

}  // namespace

ImportanceSample::ImportanceSample(const Problem& problem, const Data& table, const Points& rough,
                                   Size least, Size most)
    : table_(table) {
  const auto& [source, options, assigner] = problem;
  const RowView rows(table);
  Eigen::VectorXi cells(rows.count());
  Eigen::Matrix<std::uint32_t, Eigen::Dynamic, 1> errors(rows.count());
  assigner.rebuild(rough, rows.count());
  assigner.visit(all_rows(table), [&](Size block, const Assigned& batch) {
    for (Size i = 0, row = block * kBlockSize; i < batch.points.count; ++i, ++row) {
      cells[row] = batch.cells[i];
      errors[row] = shortened(std::min(
          kMostError, rows.weight(row) * std::min(kMostError, powered(batch.squared_distances[i],
                                                                      options.power))));
    }
  });

  const Size length = std::max(kRowsPerPart, ceil_div(rows.count(), 64));
  const Size parts = ceil_div(rows.count(), length);
  std::vector<Octaves> octaves(parts, Octaves::Zero());
  Points masses =
      Points::Zero(parts, rough.rows() + 8);  // Padded, so that threads share no cache line.
  assigner.threads().for_ranges(rows.count(), length, [&](Size begin, Size end) {
    for (Size row = begin; row < end; ++row) {
      masses(begin / length, cells[row]) += rows.weight(row);
      octaves[begin / length].row(errors[row] >> 20U) +=
          Eigen::Array2d(1, lengthened(errors[row])).transpose();
    }
  });
  for (Size part = 1; part < parts; ++part) {
    octaves[0] += octaves[part];
    masses.row(0) += masses.row(part);
  }
  masses_ = masses.row(0);
  const double per_error =
      1 / (sure_error(octaves[0], static_cast<double>(least) / 2) * static_cast<double>(least));
  const Eigen::ArrayXd per_weight = (masses_ * static_cast<double>(2 * rough.rows()))
                                        .max(std::numeric_limits<double>::min())
                                        .inverse();

  std::vector<std::vector<Drawn>> found(parts);
  assigner.threads().for_ranges(rows.count(), length, [&](Size begin, Size end) {
    Random random(seed_for(options.seed, Purpose::batches), begin);
    std::vector<Drawn> own;
    for (Size row = begin; row < end; ++row) {
      const double importance = std::min(
          1.0, lengthened(errors[row]) * per_error + rows.weight(row) * per_weight[cells[row]]);
      const double draw = 1 - random.uniform();
      if (importance * static_cast<double>(most) > draw)
        own.push_back({importance, importance / draw, static_cast<std::int32_t>(row), cells[row]});
    }
    found[begin / length] = std::move(own);
  });
  for (const std::vector<Drawn>& part : found)
    drawn_.insert(drawn_.end(), part.begin(), part.end());
}

// Priority sampling (Duffield, Lund and Thorup, 2007) stays unbiased when the threshold is raised
// to the priority of the first row that is left out.
Data ImportanceSample::of_size(Size size) const {
  double threshold = 1 / static_cast<double>(size);
  std::vector<double> priorities;
  for (const Drawn& one : drawn_) {
    if (one.priority > threshold) priorities.push_back(one.priority);
  }
  if (std::ssize(priorities) > 2 * size) {
    std::ranges::nth_element(priorities, priorities.begin() + 2 * size, std::greater<>());
    threshold = priorities[2 * size];
  }
  const RowView table(table_);
  std::vector<std::int32_t> rows;
  std::vector<double> weights;
  Eigen::ArrayXd unsure = masses_;
  Eigen::ArrayXd estimated = Eigen::ArrayXd::Zero(masses_.size());
  for (const auto& [importance, priority, row, cell] : drawn_) {
    if (importance > threshold) {
      unsure[cell] -= table.weight(row);
    } else if (priority > threshold) {
      estimated[cell] += table.weight(row) / importance;
    }
  }
  for (const auto& [importance, priority, row, cell] : drawn_) {
    if (priority <= threshold) continue;
    rows.push_back(row);
    const double weight = table.weight(row);
    weights.push_back(importance > threshold
                          ? weight
                          : std::max(weight, weight / importance / estimated[cell] * unsure[cell]));
  }
  return rows.empty() ? table_ : select_rows(table_, rows, weights);
}

}  // namespace quantree
