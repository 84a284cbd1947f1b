#pragma once

#include "recursion/normal_band.hpp"

namespace quantree {

/// A normal law with its weight in a mixture. The weights need not add up to 1.
struct Component {
  Normal law;
  double weight = 0;
};

using Mixture = std::vector<Component>;

/// Where one cell leads: to the cells `to`, which rise, with these probabilities.
struct Moves {
  std::vector<std::int32_t> to;
  std::vector<double> probabilities;
  /// Room for working them out.
  NormalBand band;
};

/// The number of rising edges that lie below x: a binary search with no branch to mispredict.
inline Size count_below(const std::vector<double>& edges, double x) {
  if (edges.empty()) return 0;
  Size first = 0;
  for (Size count = std::ssize(edges); count > 1; count -= count / 2)
    first += edges[first + count / 2 - 1] < x ? count / 2 : 0;
  return first + (edges[first] < x ? 1 : 0);
}

/// A partition of the line into intervals, with the moments of a mixture in each.
struct Intervals {
  /// Cell j lies above edges[j - 1], and up to edges[j]. The outer cells are unbounded.
  std::vector<double> edges;
  Vector weights;
  Vector centroids;
  Vector variances;
  /// The mixture's density at each edge.
  Vector densities;
  /// Whether the first cell is the point 0, which stands for all the mass at or below it.
  bool has_zero = false;
  /// Beyond so many deviations, a component's tail counts for the last cell that it has reached.
  double reach = 0;

  [[nodiscard]] Size size() const { return weights.size(); }

  /// Appends the cells that a step can end in. Their numbers are raised by `first`, and their
  /// probabilities are multiplied by `chance`.
  void add_moves(const Normal& step, Size first, double chance, Moves& moves) const;
};

/// Fills in the moments of the cells that `edges` bound. An empty cell has the weight 0.
Intervals integrate(const Mixture& mixture, std::vector<double> edges, bool has_zero, double reach);

/// The mean distance from the centroid, in each cell.
Vector mean_distances(const Mixture& mixture, const Intervals& cells);

}  // namespace quantree
