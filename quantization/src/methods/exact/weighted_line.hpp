#pragma once

#include <vector>

#include "methods/exact/interval_costs.hpp"
#include "threads.hpp"

namespace quantree {

struct Atom {
  double value;
  double weight;
};

/// Two or more distinct values, rising. Place i is just before atom i, and the last is after all.
class WeightedLine {
 public:
  /// Both must outlive it.
  WeightedLine(const std::vector<Atom>& atoms, const Threads& threads);

  /// `places` are rising. The moments are those of scaled values and weights.
  [[nodiscard]] std::vector<Moments> moments_at(const std::vector<Size>& places) const;

  /// Rising places that include both ends, and every cut of an optimum with so many cells.
  [[nodiscard]] std::vector<Size> places_for(Size cells) const;

 private:
  [[nodiscard]] double scaled(Size atom) const {
    return (atoms_[atom].value - origin_) * length_scale_;
  }
  /// For each cut, a place that it is not before, or with `falling` not after.
  [[nodiscard]] std::vector<Size> limits(const std::vector<Size>& places,
                                         const std::vector<Moments>& moments, Size cells,
                                         bool falling) const;

  const std::vector<Atom>& atoms_;
  const Threads& threads_;
  double origin_;
  /// Powers of two that keep every product clear of overflow, and as far as may be of underflow.
  double length_scale_;
  double weight_scale_;
};

}  // namespace quantree
