// The mass, the mean and the variance of a mixture of normal laws in each interval of a partition.
// All three are closed forms in the normal density and distribution function at the edges (G. Pagès
// and A. Sagna, "Recursive marginal quantization of the Euler scheme of a diffusion process",
// Applied Mathematical Finance 22(5), 2015). Each component touches only a band of cells.

#include "recursion/mixture.hpp"

#include <algorithm>
#include <cmath>

namespace quantree {
namespace {

/// The first and the last cell within reach of a normal law.
std::pair<Size, Size> band_of(const Normal& law, const std::vector<double>& edges, double reach) {
  const auto first = std::ranges::lower_bound(edges, law.mean - reach * law.deviation);
  const auto last = std::lower_bound(first, edges.end(), law.mean + reach * law.deviation);
  return {first - edges.begin(), last - edges.begin()};
}

/// Rounding can put the edge of a very narrow law's band farther out than its reach.
double standardised(double edge, double mean, double inverse_deviation) {
  return std::clamp((edge - mean) * inverse_deviation, -NormalTable::kReach, NormalTable::kReach);
}

}  // namespace

void Intervals::add_moves(const Normal& step, Size first, double chance, Moves& moves) const {
  const NormalTable& table = NormalTable::instance();
  const auto [low, high] = band_of(step, edges, reach);
  const Size before = std::ssize(moves.to);
  moves.to.resize(before + high - low + 1);
  moves.probabilities.resize(moves.to.size());
  const double inverse = 1 / step.deviation;
  double below = -0.5;
  for (Size j = low; j <= high; ++j) {
    const double share =
        j < high ? table.at(standardised(edges[j], step.mean, inverse)).share : 0.5;
    moves.to[before + j - low] = static_cast<std::int32_t>(first + j);
    moves.probabilities[before + j - low] = chance * std::max(share - below, 0.0);
    below = share;
  }
}

Intervals integrate(const Mixture& mixture, std::vector<double> edges, bool has_zero,
                    double reach) {
  const NormalTable& table = NormalTable::instance();
  const Size count = std::ssize(edges) + 1;
  // The moments are summed about a point of each cell, so that the variance keeps its digits.
  Vector origins = Vector::Constant(count, edges.empty() ? mixture.front().law.mean : edges.back());
  std::ranges::copy(edges, origins.begin());
  Vector masses = Vector::Zero(count);
  Vector firsts = masses;
  Vector seconds = masses;
  Vector densities = masses;
  for (const auto& [law, weight] : mixture) {
    const auto [low, high] = band_of(law, edges, reach);
    const double inverse = low < high ? 1 / law.deviation : 0;
    NormalTable::Values below{-0.5, 0};
    double z_below = 0;
    for (Size j = low; j <= high; ++j) {
      const double z = j < high ? standardised(edges[j], law.mean, inverse) : 0;
      const NormalTable::Values above = j < high ? table.at(z) : NormalTable::Values{0.5, 0};
      const double mass = std::max(above.share - below.share, 0.0);
      const double first = law.deviation * (below.density - above.density);
      const double second =
          law.deviation * law.deviation * (mass + z_below * below.density - z * above.density);
      const double offset = law.mean - origins[j];
      const double shifted = first + offset * mass;
      masses[j] += weight * mass;
      firsts[j] += weight * shifted;
      seconds[j] += weight * (second + offset * (first + shifted));
      densities[j] += weight * inverse * above.density;
      below = above;
      z_below = z;
    }
  }

  Intervals cells{std::move(edges), masses,   origins, Vector::Zero(count),
                  densities,        has_zero, reach};
  for (Size j = has_zero ? 1 : 0; j < count; ++j) {
    if (masses[j] == 0) continue;
    const double offset = firsts[j] / masses[j];
    const double low = j > 0 ? cells.edges[j - 1] : -HUGE_VAL;
    const double high = j + 1 < count ? cells.edges[j] : HUGE_VAL;
    cells.centroids[j] = std::clamp(origins[j] + offset, low, high);
    cells.variances[j] =
        std::clamp(seconds[j] / masses[j] - offset * offset, 0.0, (high - low) * (high - low) / 4);
  }
  return cells;
}

Vector mean_distances(const Mixture& mixture, const Intervals& cells) {
  std::vector<double> edges;
  for (Size j = 0; j < cells.size(); ++j) {
    edges.push_back(cells.centroids[j]);
    if (j + 1 < cells.size()) edges.push_back(cells.edges[j]);
  }
  const Intervals halves = integrate(mixture, std::move(edges), cells.has_zero, cells.reach);
  Vector distances = Vector::Zero(cells.size());
  for (Size half = 0; half < halves.size(); ++half) {
    const Size j = half / 2;
    distances[j] += halves.weights[half] / cells.weights[j] *
                    std::abs(halves.centroids[half] - cells.centroids[j]);
  }
  return distances;
}

}  // namespace quantree
