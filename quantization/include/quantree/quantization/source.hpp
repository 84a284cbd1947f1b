#pragma once

#include <span>
#include <string>
#include <vector>

#include "quantree/core/points.hpp"
#include "quantree/core/random.hpp"

namespace quantree {

/// What is quantized: a distribution or a data set. To add a distribution, derive from this class
/// and override name(), dim() and sample(). Members are called from many threads at once.
class Source {
 public:
  virtual ~Source() = default;

  /// A word for reports and messages.
  [[nodiscard]] virtual std::string name() const = 0;
  /// From 1 to 4096.
  [[nodiscard]] virtual Size dim() const = 0;

  /// Fills `points`, whole rows of dim(), with independent draws that depend on `random` alone.
  /// Each coordinate must be finite and at most 1e150 in size.
  virtual void sample(Random& random, std::span<double> points) const = 0;

  /// Optional. Replaces uniform points of the open unit cube by draws, and gives each a weight
  /// proportional to the source's density over the density it was drawn from. Evaluation then uses
  /// Sobol points, which makes it far more precise. The default returns false: not offered.
  virtual bool from_unit_cube(std::span<double> /*points*/, std::span<double> /*weights*/) const {
    return false;
  }
};

/// A normal distribution.
class Gaussian final : public Source {
 public:
  /// N(0, I). Throws InputError for a dimension outside 1..4096.
  explicit Gaussian(Size dim);
  /// The covariance may be singular. Throws InputError if the sizes disagree, or if it is not
  /// symmetric or has a negative eigenvalue.
  Gaussian(Vector mean, const PointsRef& covariance);

  [[nodiscard]] const Vector& mean() const { return mean_; }
  /// The principal axes, one per row, each as long as its standard deviation.
  [[nodiscard]] const Points& axes() const { return axes_; }

  [[nodiscard]] std::string name() const override { return "gaussian"; }
  [[nodiscard]] Size dim() const override { return mean_.size(); }
  void sample(Random& random, std::span<double> points) const override;
  bool from_unit_cube(std::span<double> points, std::span<double> weights) const override;

 private:
  void shape(std::span<double> points) const;

  Vector mean_;
  Points axes_;
  bool diagonal_ = true;
  bool standard_ = true;
};

/// The uniform distribution on a box.
class Uniform final : public Source {
 public:
  /// The cube [0, 1]^dim. Throws InputError for a dimension outside 1..4096.
  explicit Uniform(Size dim);
  /// Throws InputError unless the corners have one size and `low` is below `high` throughout.
  Uniform(Vector low, Vector high);

  [[nodiscard]] const Vector& low() const { return low_; }
  [[nodiscard]] const Vector& high() const { return high_; }

  [[nodiscard]] std::string name() const override { return "uniform"; }
  [[nodiscard]] Size dim() const override { return low_.size(); }
  void sample(Random& random, std::span<double> points) const override;
  bool from_unit_cube(std::span<double> points, std::span<double> weights) const override;

 private:
  void stretch(std::span<double> points) const;

  Vector low_;
  Vector high_;
};

/// A table of rows, each with a weight. It is always evaluated on every row.
class Data final : public Source {
 public:
  /// No weights means all 1. Throws InputError for no rows, a coordinate out of range, or weights
  /// that are negative, not finite, all zero or not one per row.
  explicit Data(Points rows, Vector weights = {});

  [[nodiscard]] const Points& rows() const { return rows_; }
  /// Empty when all are 1.
  [[nodiscard]] const Vector& weights() const { return weights_; }

  [[nodiscard]] std::string name() const override { return "data"; }
  [[nodiscard]] Size dim() const override { return rows_.cols(); }
  void sample(Random& random, std::span<double> points) const override;

 private:
  Points rows_;
  Vector weights_;
  std::vector<double> cumulative_;
};

}  // namespace quantree
