// The mass, the mean and the variance of a mixture of normal laws in each interval of a partition.
// All three are closed forms in the normal density and distribution function at the edges (G. Pagès
// and A. Sagna, "Recursive marginal quantization of the Euler scheme of a diffusion process",
// Applied Mathematical Finance 22(5), 2015). Each component touches only a band of cells.

#include "recursion/mixture.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace quantree {
namespace {

/// Cuts a normal law by the edges within its reach. Returns the first cell, and their number.
std::pair<Size, Size> cut_within_reach(const Normal& law, const std::vector<double>& edges,
                                       double reach, NormalBand& band) {
  const Size first = count_below(edges, law.mean - reach * law.deviation);
  const Size last = count_below(edges, law.mean + reach * law.deviation);
  band.cut(law, std::span(edges).subspan(first, last - first));
  return {first, last - first + 1};
}

}  // namespace

void Intervals::add_moves(const Normal& step, Size first, double chance, Moves& moves) const {
  const auto [low, count] = cut_within_reach(step, edges, reach, moves.band);
  const Size before = std::ssize(moves.to);
  moves.to.resize(before + count);
  moves.probabilities.resize(before + count);
  std::iota(moves.to.begin() + before, moves.to.end(), static_cast<std::int32_t>(first + low));
  moves.band.write_masses(chance, &moves.probabilities[before]);
}

Intervals integrate(const Mixture& mixture, std::vector<double> edges, bool has_zero,
                    double reach) {
  const Size count = std::ssize(edges) + 1;
  // The moments are summed about a point of each cell, so that the variance keeps its digits.
  Vector origins = Vector::Constant(count, edges.empty() ? mixture.front().law.mean : edges.back());
  std::ranges::copy(edges, origins.begin());
  Vector masses = Vector::Zero(count);
  Vector firsts = masses;
  Vector seconds = masses;
  Vector densities = masses;
  NormalBand band;
  for (const auto& [law, weight] : mixture) {
    const Size j = cut_within_reach(law, edges, reach, band).first;
    band.add_moments(weight, {&origins[j], &masses[j], &firsts[j], &seconds[j], &densities[j]});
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
