#pragma once

#include <span>

#include "recursion/normal_law.hpp"

namespace quantree {

/// A normal law, cut into a run of cells by rising edges. The two outer cells are unbounded. One
/// object serves many laws in turn.
class NormalBand {
 public:
  /// For each cell, sums of the moments about its origin, and of the density at its upper edge.
  struct Sums {
    const double* origins;
    double* masses;
    double* firsts;
    double* seconds;
    double* densities;
  };

  void cut(const Normal& law, std::span<const double> edges);

  /// Writes the probability of each cell, times `weight`.
  void write_masses(double weight, double* masses) const;
  void add_moments(double weight, const Sums& sums) const;

  /// The law, and for each bound of a cell its standard score z, Φ(z) − 1/2 and φ(z).
  struct Bounds {
    Normal law;
    Size cells = 0;
    std::vector<double> scores;
    std::vector<double> shares;
    std::vector<double> densities;
  };

 private:
  Bounds bounds_;
};

}  // namespace quantree
