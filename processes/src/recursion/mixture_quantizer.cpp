// Quantizes a mixture of normal laws on the line.
//
// In an optimal grid, all cells add about the same distortion (A. Gersho, "Asymptotically optimal
// block quantization", IEEE Transactions on Information Theory 25(4), 1979). The first stage moves
// the edges until that holds, which works from any start. The second is Newton's method on Lloyd's
// condition, that each edge lies midway between two centroids. Its system is tridiagonal.
//
// Wherever they stop, the points are the centroids of their cells. So the grid keeps the mean.

#include "recursion/mixture_quantizer.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace quantree {
namespace {

constexpr int kMaxBalancings = 24;
constexpr int kMaxNewtonSteps = 16;
/// The shares of the distortion that are worth one more round of each stage.
constexpr double kBalancingTolerance = 5e-3;
constexpr double kNewtonTolerance = 1e-8;
/// A predicted gain below this share may be lost in the rounding of the distortion.
constexpr double kVisibleGain = 1e-5;
/// The least weight of a cell. It keeps products of weights clear of underflow.
constexpr double kLeastWeight = 1e-100;

double distortion_of(const Intervals& cells) {
  return cells.weights.dot(cells.variances);
}

/// Merges the components whose means lie in one cell into one, with their mean and variance.
Mixture merged_by_cell(const Mixture& mixture, const std::vector<double>& edges) {
  // The sums are of weights, and of moments about an edge of the cell.
  std::vector<Eigen::Array3d> sums(edges.size() + 1, Eigen::Array3d::Zero());
  const auto origin = [&](Size cell) {
    return edges.empty() ? mixture[0].law.mean : edges[std::max<Size>(cell - 1, 0)];
  };
  for (const auto& [law, weight] : mixture) {
    const Size cell = count_below(edges, law.mean);
    const double offset = law.mean - origin(cell);
    sums[cell] +=
        weight * Eigen::Array3d(1, offset, offset * offset + law.deviation * law.deviation);
  }
  Mixture merged;
  for (Size cell = 0; cell < std::ssize(sums); ++cell) {
    if (sums[cell][0] < kLeastWeight) continue;
    const Eigen::Array3d means = sums[cell] / sums[cell][0];
    const double variance = std::max(means[2] - means[1] * means[1], 0.0);
    merged.push_back({{origin(cell) + means[1], std::sqrt(variance)}, sums[cell][0]});
  }
  return merged;
}

/// The mean and the deviation of a whole mixture.
Normal moments_of(const Mixture& mixture) {
  const Mixture whole = merged_by_cell(mixture, {});
  return whole.empty() ? Normal() : whole[0].law;
}

/// Returns the edges of an earlier grid, moved and scaled to fit a mixture.
std::vector<double> carried_edges(const Intervals& earlier, const Mixture& mixture, bool has_zero) {
  std::vector<double> edges(has_zero ? 1 : 0, 0.0);
  const Normal now = moments_of(mixture);
  const Vector shares = earlier.weights / earlier.weights.sum();
  const double mean = shares.dot(earlier.centroids);
  const double deviation = std::sqrt(
      shares.dot(earlier.variances + (earlier.centroids.array() - mean).square().matrix()));
  for (const double edge : earlier.edges) {
    // A law that has reached 0 stays anchored there.
    const double moved =
        earlier.has_zero ? edge : now.mean + (edge - mean) * (now.deviation / deviation);
    if (std::isfinite(moved) && (edges.empty() || moved > edges.back())) edges.push_back(moved);
  }
  return edges;
}

/// The cube root of each cell's distortion. Cutting a cell into k parts divides it by k, so it says
/// how many cells that stretch of the line deserves.
Vector claims_of(const Intervals& cells, double unit_power) {
  Vector claims = Vector::Zero(cells.size());
  for (Size j = 0; j < cells.size(); ++j) {
    const double unit = unit_power == 0 ? 1 : std::pow(cells.centroids[j], 2 * unit_power);
    if (unit > 0) claims[j] = std::cbrt(cells.weights[j] * cells.variances[j] / unit);
  }
  return claims;
}

/// Returns the edges of `parts` cells with equal claims, after that of the point 0 if there is one.
std::vector<double> balanced_edges(const Intervals& cells, const Vector& claims, Size parts) {
  constexpr double kDeviationsInCell = 3;
  std::vector<double> edges(cells.has_zero ? 1 : 0, 0.0);
  const double each = claims.sum() / static_cast<double>(parts);
  double before = 0;
  for (Size j = 0, next = 1; j < cells.size(); before += claims[j++]) {
    const double spread = kDeviationsInCell * std::sqrt(cells.variances[j]);
    double low = cells.centroids[j] - spread;
    double high = cells.centroids[j] + spread;
    if (j > 0) low = std::max(low, cells.edges[j - 1]);
    if (j + 1 < cells.size()) high = std::min(high, cells.edges[j]);
    for (; next < parts && static_cast<double>(next) * each < before + claims[j]; ++next) {
      const double edge =
          std::lerp(low, high, (static_cast<double>(next) * each - before) / claims[j]);
      if (edges.empty() || edge > edges.back()) edges.push_back(edge);
    }
  }
  return edges;
}

void balance(const Mixture& mixture, Size size, double unit_power, Intervals& cells) {
  const Size fixed = cells.has_zero ? 1 : 0;
  const Size parts = std::max<Size>(size - fixed, 1);
  for (int round = 0; round < kMaxBalancings; ++round) {
    const Vector claims = claims_of(cells, unit_power);
    const double mean = claims.sum() / static_cast<double>(parts);
    if (!(mean > 0 && std::isfinite(mean))) return;
    // The distortion over what it would be with equal claims.
    const double excess = (claims / mean).array().cube().sum() / static_cast<double>(parts);
    const bool is_full = cells.size() == fixed + parts && cells.weights.minCoeff() >= kLeastWeight;
    if (is_full && excess < 1 + kBalancingTolerance) return;
    cells = integrate(mixture, balanced_edges(cells, claims, parts), cells.has_zero, cells.reach);
  }
}

struct EdgeStep {
  std::vector<double> edges;
  /// The fall of the distortion that is predicted.
  double gain = 0;
};

/// Returns Newton's step for `boldness` 1, Lloyd's for 0, and a damped step in between. Returns
/// nothing if the step would not go downhill, or would change the order of the edges.
std::optional<EdgeStep> newton_step(const Intervals& cells, double boldness) {
  const Size first = cells.has_zero ? 1 : 0;
  const Size count = std::ssize(cells.edges);
  // Half the rate at which the centroid of a cell follows one of its edges.
  const auto pull = [&](Size cell, Size edge) {
    return boldness * cells.densities[edge] * std::abs(cells.edges[edge] - cells.centroids[cell]) /
           (2 * cells.weights[cell]);
  };
  const auto residual = [&](Size j) {
    return std::midpoint(cells.centroids[j], cells.centroids[j + 1]) - cells.edges[j];
  };
  // Thomas's algorithm.
  Vector upper = Vector::Zero(count);
  Vector moves = Vector::Zero(count);
  for (Size j = first; j < count; ++j) {
    const double lower = j > first ? pull(j, j - 1) : 0;
    const double pivot = 1 - pull(j, j) - pull(j + 1, j) - (j > first ? lower * upper[j - 1] : 0);
    if (!(pivot > 0)) return std::nullopt;
    upper[j] = j + 1 < count ? pull(j + 1, j + 1) / pivot : 0;
    moves[j] = (residual(j) + (j > first ? lower * moves[j - 1] : 0)) / pivot;
  }
  EdgeStep step{cells.edges};
  for (Size j = count - 1; j >= first; --j) {
    if (j + 1 < count) moves[j] += upper[j] * moves[j + 1];
    step.edges[j] += moves[j];
    step.gain +=
        cells.densities[j] * (cells.centroids[j + 1] - cells.centroids[j]) * residual(j) * moves[j];
  }
  if (std::ranges::adjacent_find(step.edges, std::greater_equal()) != step.edges.end())
    return std::nullopt;
  return step;
}

void polish(const Mixture& mixture, Intervals& cells) {
  double damping = 0;
  const auto damp_more = [&] { damping = std::clamp(10 * damping, 1e-4, 1.0); };
  for (int round = 0; round < kMaxNewtonSteps && cells.weights.minCoeff() >= kLeastWeight;
       ++round) {
    std::optional<EdgeStep> step = newton_step(cells, 1 - damping);
    if (!step) {
      damp_more();
      continue;
    }
    const double before = distortion_of(cells);
    if (step->gain <= kNewtonTolerance * before) return;
    Intervals moved = integrate(mixture, std::move(step->edges), cells.has_zero, cells.reach);
    if (distortion_of(moved) < before && moved.weights.minCoeff() >= kLeastWeight) {
      cells = std::move(moved);
      damping /= 10;
    } else if (step->gain < kVisibleGain * before) {
      return;
    } else {
      damp_more();
    }
  }
}

/// Gives the stretch of each empty cell to a neighbour.
void drop_empty_cells(const Mixture& mixture, Intervals& cells) {
  if (cells.weights.minCoeff() >= kLeastWeight) return;
  std::vector<double> edges;
  std::optional<Size> last_kept;
  for (Size j = 0; j < cells.size(); ++j) {
    if (cells.weights[j] < kLeastWeight) continue;
    if (last_kept) edges.push_back(cells.edges[*last_kept]);
    last_kept = j;
  }
  const bool has_zero = cells.has_zero && cells.weights[0] >= kLeastWeight;
  cells = integrate(mixture, std::move(edges), has_zero, cells.reach);
  if (has_zero) cells.centroids[0] = 0;
}

}  // namespace

Intervals quantize_mixture(const Mixture& mixture, const LineGridOptions& options,
                           const Intervals* earlier) {
  // The outer edges of a larger grid lie farther out.
  const double reach = std::clamp(4.2 + 0.8 * std::log10(options.size), 5.5, 7.5);
  const bool has_zero =
      options.stops_at_zero && std::ranges::any_of(mixture, [&](const Component& each) {
        return each.law.mean <= reach * each.law.deviation;
      });
  std::vector<double> edges = earlier != nullptr ? carried_edges(*earlier, mixture, has_zero)
                                                 : std::vector<double>(has_zero ? 1 : 0, 0.0);
  // The edges need not be exact, so a mixture of many components is balanced by a stand-in.
  const bool is_long = std::ssize(mixture) > 2 * options.size && edges.size() > 8;
  const Mixture sketch = is_long ? merged_by_cell(mixture, edges) : Mixture();
  const Mixture& balanced = sketch.empty() ? mixture : sketch;
  Intervals cells = integrate(balanced, std::move(edges), has_zero, reach);
  balance(balanced, options.size, options.unit_power.value_or(0), cells);
  if (!sketch.empty()) cells = integrate(mixture, std::move(cells.edges), has_zero, reach);
  if (!options.unit_power) polish(mixture, cells);
  drop_empty_cells(mixture, cells);
  return cells;
}

}  // namespace quantree
