// Evaluates a grid. For points x_i and a source X, it finds the distortion E min_i |X - x_i|^p, and
// for each cell its probability and its mean distance and squared distance to x_i.
//
// On data these are sums over all the rows. For the powers 1 and 2 they are exact integrals if the
// law is on the line, or is normal or uniform in the plane. Otherwise they are estimated by
// randomised quasi-Monte Carlo: on randomly shifted Sobol points, in independent replicates whose
// spread gives the standard error.

#include "codebook/measure.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "assign/exact_cells.hpp"
#include "assign/penalised.hpp"
#include "checks.hpp"
#include "line/tabulated_law.hpp"
#include "row_kernels.hpp"
#include "sources/source_checks.hpp"

namespace quantree {
namespace {

/// The samples are divided among this many replicates. More would give a steadier standard error,
/// but each would have fewer points and so cover the law less evenly.
constexpr Size kReplicates = 32;

/// All that is summed in order to evaluate a grid.
struct GridSums {
  CellSums sums;
  std::vector<double> distances;  ///< The sum of weight · distance, for each cell.
  double losses = 0;              ///< The sum of weight · distance^p.
  double spread = 0;              ///< The sum of weight · squared distance to one fixed origin.

  std::vector<std::span<double>> numbers() {
    return {sums.numbers()[0], distances, {&losses, 1}, {&spread, 1}};
  }

  GridSums& operator+=(const GridSums& other) {
    sums += other.sums;
    for (Size i = 0; i < sums.size(); ++i) distances[i] += other.distances[i];
    losses += other.losses;
    spread += other.spread;
    return *this;
  }

  void add(Rows sites, const Assigned& batch, const double* origin, Loss loss) {
    sums.add(sites, batch);
    for (Size i = 0; i < batch.points.count; ++i) {
      const double weight = batch.weights != nullptr ? batch.weights[i] : 1;
      const double squared = batch.squared_distances[i];
      if (weight == 0) continue;
      distances[batch.cells[i]] += weight * std::sqrt(squared);
      losses += weight * loss(squared);
      spread += weight * quick_distance(batch.points[i], origin, sites.dim);
    }
  }
};

Grid grid_of(const Points& points, const GridSums& totals) {
  const Size size = points.rows();
  const double total = totals.sums.total_weight();
  Vector weights(size);
  Vector local_l2 = Vector::Zero(size);
  Vector local_l1 = Vector::Zero(size);
  for (Size i = 0; i < size; ++i) {
    weights[i] = totals.sums.weight(i) / total;
    if (weights[i] == 0) continue;
    local_l2[i] = totals.sums.error(i) / totals.sums.weight(i);
    local_l1[i] = totals.distances[i] / totals.sums.weight(i);
  }
  return Grid(points, std::move(weights), std::move(local_l2), std::move(local_l1));
}

/// Splits the variance into the inertia within the cells and that between their centroids (Huygens'
/// decomposition), and finds how far the points are from those centroids. The variance is summed
/// independently of the two parts, so that comparing it with their sum is a real check.
void add_inertias(const GridSums& totals, const Eigen::RowVectorXd& origin, Evaluation& result) {
  const Grid& grid = result.grid;
  Points shifts = Points::Zero(grid.size(), grid.dim());
  totals.sums.move_to_centroids(shifts.data());
  const Points centroids = (grid.points().rowwise() - origin) + shifts;
  Eigen::RowVectorXd mean = Eigen::RowVectorXd::Zero(grid.dim());
  for (Size i = 0; i < grid.size(); ++i) mean += grid.weights()[i] * centroids.row(i);
  double gap = 0;
  for (Size i = 0; i < grid.size(); ++i) {
    const double weight = grid.weights()[i];
    gap += weight * shifts.row(i).squaredNorm();
    result.intra_inertia +=
        weight * std::max(0.0, grid.local_l2()[i] - shifts.row(i).squaredNorm());
    result.inter_inertia += weight * (centroids.row(i) - mean).squaredNorm();
  }
  result.stationarity_gap = std::sqrt(gap);
  result.variance = std::max(totals.spread / totals.sums.total_weight() - mean.squaredNorm(), 0.0);
}

/// Refuses a distortion that has underflowed. A high power of a short distance rounds to 0, and a
/// method then cannot tell a good grid from a bad one.
void check_no_underflow(const GridSums& totals, Loss loss) {
  constexpr double kMinSum = 1e-290;
  if (loss.is_steep() && totals.sums.total_error() > 0 &&
      totals.losses < kMinSum * std::max(1.0, totals.sums.total_weight())) {
    refuse(
        "the distortion underflows a double for the power {}: scale the points up, so that a cell "
        "is about 1 wide, or use a lower power",
        loss.power());
  }
}

Evaluation exact_result(const Assigner& assigner, const GridSums& totals,
                        const Eigen::RowVectorXd& mean) {
  check_no_overflow(totals.losses + totals.spread);
  Evaluation result{.grid = grid_of(assigner.index().points(), totals),
                    .distortion = totals.losses,
                    .backend = assigner.backend()};
  add_inertias(totals, mean, result);
  return result;
}

Evaluation with_penalties(Evaluation found, const Vector& penalties) {
  const Grid& grid = found.grid;
  found.grid = Grid(grid.points(), grid.weights(), grid.local_l2(), grid.local_l1(), penalties);
  return found;
}

Evaluation measure_on_line(const Assigner& assigner, const LineLaw& given, Loss loss) {
  const Points& points = assigner.index().points();
  std::map<double, Size> owners;  // Of equal points, the first has the cell.
  for (Size i = 0; i < points.rows(); ++i) owners.emplace(points(i, 0), i);
  Line x;
  for (const auto& owner : owners) x.push_back(owner.first);
  const TabulatedLaw law(given);
  const LineCells cells(law, x);
  GridSums totals{CellSums(points.rows(), 1), Line(points.rows())};
  for (std::size_t k = 0; k < x.size(); ++k) {
    const Size i = owners[x[k]];
    totals.sums.set(i, cells.weights[k], cells.errors[k], &cells.offsets[k]);
    totals.distances[i] = cells.distances[k];
    totals.losses += loss.is_squared() ? cells.errors[k] : cells.distances[k];
  }
  law.check_tails(loss, totals.losses);
  const Line origin = law.spread_points(1);
  const double mean = origin[0] + LineCells(law, origin).offsets[0];
  totals.spread = LineCells(law, {mean}).distortion;
  return exact_result(assigner, totals, Eigen::RowVectorXd::Constant(1, mean));
}

}  // namespace

Evaluation measure(Assigner& assigner, const Source& source, const MeasureOptions& how) {
  const Rows sites = assigner.sites();
  // The variance is summed about one draw. That lies among the samples, so few digits cancel.
  Eigen::RowVectorXd origin(sites.dim);
  Random random(how.seed);
  source.sample(random, span_of(origin.data(), sites.dim));

  const Data* data = source.offered_rows();
  const Size replicates = data != nullptr ? 1 : std::min(kReplicates, how.samples);
  const GridSums empty{CellSums(sites.count, sites.dim), std::vector<double>(sites.count)};
  GridSums total = empty;
  Eigen::ArrayXd estimates(replicates);
  for (Size r = 0; r < replicates; ++r) {
    const Stream stream = data != nullptr
                              ? all_rows(*data)
                              : quasi_random_draws(source, (how.samples + r) / replicates,
                                                   seed_for(how.seed, Purpose::evaluation, r));
    const auto add = [&](GridSums& totals, Size block, const Assigned& batch) {
      if (how.labels != nullptr)
        std::copy_n(batch.cells, batch.points.count, how.labels + block * kBlockSize);
      totals.add(sites, batch, origin.data(), how.loss);
    };
    const GridSums part = assigner.accumulate(stream, empty, add, how.rule);
    check_mass(part.sums.total_weight());
    estimates[r] = part.losses / part.sums.total_weight();
    total += part;
  }
  check_no_overflow(total.losses + total.sums.total_error());
  check_no_underflow(total, how.loss);

  Evaluation result{.grid = grid_of(assigner.index().points(), total),
                    .distortion = total.losses / total.sums.total_weight(),
                    .sse = data != nullptr ? total.sums.total_error() : 0,
                    .samples = data != nullptr ? data->size() : how.samples,
                    .backend = assigner.backend()};
  if (replicates > 1) {
    result.standard_error = (estimates - estimates.mean()).matrix().stableNorm() /
                            std::sqrt(static_cast<double>(replicates * (replicates - 1)));
  }
  add_inertias(total, origin, result);
  return result;
}

Evaluation measure_with_penalties(Assigner& assigner, const Source& source,
                                  const MeasureOptions& how, const Vector& penalties) {
  if (penalties.size() == 0) return measure(assigner, source, how);
  PenalisedAssignment rule(penalties, assigner.index_options());
  return with_penalties(
      measure(assigner, source, {how.samples, how.loss, how.seed, how.labels, rule}), penalties);
}

std::optional<Evaluation> measure_exactly(const Assigner& assigner, const Source& source, Loss loss,
                                          const Vector& penalties) {
  if (!loss.is_squared() && !loss.is_absolute()) return std::nullopt;
  if (source.dim() == 1 && penalties.size() == 0) {
    const LineLaw* line = source.offered_line_law();
    return line != nullptr ? std::optional(measure_on_line(assigner, *line, loss)) : std::nullopt;
  }
  const Points& points = assigner.index().points();
  const std::optional<ExactCells> law = ExactCells::of(source);
  if (!law || !law->can_integrate(points)) return std::nullopt;
  const Threads& threads = assigner.executor().threads();
  GridSums totals{{}, {}};
  totals.sums = law->sums(points, penalties, threads, &totals.distances);
  for (Size i = 0; i < points.rows(); ++i)
    totals.losses += loss.is_squared() ? totals.sums.error(i) : totals.distances[i];
  Points mean = points.topRows(1);
  if (const std::optional<PlaneLaw> plane = plane_law_of(source)) {
    mean = plane->centre.transpose();
    totals.spread = (plane->unit * plane->axes).squaredNorm() / (plane->normal ? 1 : 3);
  } else {
    law->sums(mean, {}, threads).move_to_centroids(mean.data());
    totals.spread = law->sums(mean, {}, threads).total_error();
  }
  return with_penalties(exact_result(assigner, totals, mean), penalties);
}

}  // namespace quantree
