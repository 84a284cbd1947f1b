#pragma once

#include "quantree/core/points.hpp"

namespace quantree {

/// A quantizer: its points and, where they are known, the statistics of their cells.
class Grid {
 public:
  /// Each statistic is empty, or has one value per point. Throws InputError if it has not, if a
  /// value is negative or not finite, or if the points are empty or out of range.
  explicit Grid(Points points, Vector weights = {}, Vector local_l2 = {}, Vector local_l1 = {});

  [[nodiscard]] Size size() const { return points_.rows(); }
  [[nodiscard]] Size dim() const { return points_.cols(); }
  [[nodiscard]] const Points& points() const { return points_; }
  /// The probability of each cell.
  [[nodiscard]] const Vector& weights() const { return weights_; }
  /// The mean squared distance within each cell.
  [[nodiscard]] const Vector& local_l2() const { return local_l2_; }
  /// The mean distance within each cell.
  [[nodiscard]] const Vector& local_l1() const { return local_l1_; }

  /// Cubature: the sum of weight · f(point), where f takes an Eigen row and returns a number.
  /// Throws InputError if the grid has no weights.
  template <class Function>
  [[nodiscard]] double expectation(const Function& f) const {
    require_weights();
    double sum = 0;
    for (Size i = 0; i < size(); ++i) sum += weights_[i] * f(points_.row(i));
    return sum;
  }

 private:
  void require_weights() const;

  Points points_;
  Vector weights_;
  Vector local_l2_;
  Vector local_l1_;
};

}  // namespace quantree
