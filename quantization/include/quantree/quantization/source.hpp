#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "quantree/core/points.hpp"
#include "quantree/core/random.hpp"

namespace quantree {

class Data;

/// A law that x → 2·centre - x leaves unchanged.
struct Symmetry {
  Vector centre;
  /// If every rotation about the centre leaves it unchanged too, the standard deviation of a
  /// coordinate. Otherwise 0.
  double deviation = 0;
};

/// A law whose density is constant on a box, and 0 outside.
struct FlatBox {
  Vector low;
  Vector high;
};

/// The law of mean + Σ Zᵢ · axes.row(i), for independent standard normal Zᵢ. The rows are
/// orthogonal.
struct NormalLaw {
  Vector mean;
  Points axes;
};

/// Where a law lies.
struct Support {
  /// The corners of a box that holds it. They may be infinite.
  Vector low;
  Vector high;
  /// Optional, for a law that does not fill its box: whether a point is in the support. One that
  /// has no volume, such as a sphere, is thickened by `margin`.
  std::function<bool(std::span<const double> point, double margin)> holds{};
  /// How many dimensions it lacks: 1 for a surface. The Zador norm is then that on the surface.
  Size codimension = 0;
};

/// A continuous law on the line. Its functions are called from many threads at once.
struct LineLaw {
  /// Replaces each value by its image. pointwise() makes one of a plain function.
  using Mapping = std::function<void(std::span<double>)>;

  std::string name;
  /// It may have kinks, jumps and gaps, and be infinite at the ends of the support.
  Mapping density;
  /// For shares from 0 to 1. Those two give the ends of the support, which may be infinite.
  Mapping quantile;
  /// Optional. Fills the span with draws, if that is quicker than the quantile.
  std::function<void(Random&, std::span<double>)> sample{};
  /// The least order whose moment is infinite; 0 to have it read from the tails of the density.
  double moment_limit = 0;
};

/// What is quantized: a distribution or a data set. To add a distribution, derive from this class
/// and override name(), dim() and sample(). Each other member offers something more, and methods
/// choose their way by what is offered. Members are called from many threads at once.
class QUANTREE_EXPORT Source {
 public:
  virtual ~Source() = default;

  /// A word for reports and messages.
  [[nodiscard]] virtual std::string name() const = 0;
  /// From 1 to 65,536.
  [[nodiscard]] virtual Size dim() const = 0;

  /// Fills `points`, whole rows of dim(), with independent draws that depend on `random` alone.
  /// Each coordinate must be finite and at most 1e150 in size.
  virtual void sample(Random& random, std::span<double> points) const = 0;

  /// Optional. Replaces uniform points of the open unit cube by draws, and gives each a weight
  /// proportional to the source's density over the density it was drawn from. Evaluation then uses
  /// Sobol points, which makes it far more precise. A weight is from 0 to 1e150. The default
  /// returns false: not offered.
  virtual bool from_unit_cube(std::span<double> /*points*/, std::span<double> /*weights*/) const {
    return false;
  }

  /// A table that is the whole source, and lives as long. It opens the methods for data.
  [[nodiscard]] virtual const Data* offered_rows() const { return nullptr; }
  /// Lets anneal try symmetric grids, and lattices if the law is round.
  [[nodiscard]] virtual std::optional<Symmetry> offered_symmetry() const { return {}; }
  /// On the line, opens newton. In the plane, makes the statistics of cells exact, and lets anneal
  /// end at a stationary grid.
  [[nodiscard]] virtual std::optional<NormalLaw> offered_normal() const { return {}; }
  /// Does the same, and frames a picture.
  [[nodiscard]] virtual std::optional<FlatBox> offered_box() const { return {}; }
  /// In dimension 1, opens newton, and makes the statistics of cells exact. It lives as long as the
  /// source.
  [[nodiscard]] virtual const LineLaw* offered_line_law() const { return nullptr; }
  /// The least order whose moment is infinite. A power from there up is refused.
  [[nodiscard]] virtual double offered_moment_limit() const {
    return std::numeric_limits<double>::infinity();
  }
  /// (∫ f^(d/(d+2)))^((d+2)/d) for the density f, or 0 if unknown. It gives Zador's limit.
  [[nodiscard]] virtual double offered_zador_norm() const { return 0; }
  /// Text that changes with the source's parameters. A checkpoint knows its source by this, the
  /// name and 2^20 drawn coordinates, so offer it if laws can differ in rarer events than that.
  [[nodiscard]] virtual std::string offered_identity() const { return {}; }
  /// Lets a picture shade only where the law lies.
  [[nodiscard]] virtual std::optional<Support> offered_support() const { return {}; }
};

/// A normal distribution.
class QUANTREE_EXPORT Gaussian final : public Source {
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
  [[nodiscard]] std::optional<Symmetry> offered_symmetry() const override;
  [[nodiscard]] std::optional<NormalLaw> offered_normal() const override {
    return {{mean_, axes_}};
  }
  [[nodiscard]] double offered_zador_norm() const override;

 private:
  void shape(std::span<double> points) const;

  Vector mean_;
  Points axes_;
  bool diagonal_ = true;
  bool standard_ = true;
};

/// The uniform distribution on a box.
class QUANTREE_EXPORT Uniform final : public Source {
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
  [[nodiscard]] std::optional<Symmetry> offered_symmetry() const override;
  [[nodiscard]] std::optional<FlatBox> offered_box() const override { return {{low_, high_}}; }
  [[nodiscard]] double offered_zador_norm() const override;

 private:
  void stretch(std::span<double> points) const;

  Vector low_;
  Vector high_;
};

/// A table of rows, each with a weight. It is always evaluated on every row.
class QUANTREE_EXPORT Data final : public Source {
 public:
  /// No weights means all 1. Throws InputError for no rows, a coordinate out of range, or weights
  /// that are negative, not finite, all zero or not one per row.
  explicit Data(Points rows, Vector weights = {});

  /// Uses whole rows of `dim` values where they lie. They must not change, and must outlive the
  /// result and its copies, which `owner` can see to. Floats give the results of the same values in
  /// double. Throws as the constructor does.
  static Data view(std::span<const float> values, Size dim, Vector weights = {},
                   std::shared_ptr<const void> owner = {});
  static Data view(std::span<const double> values, Size dim, Vector weights = {},
                   std::shared_ptr<const void> owner = {});

  /// The number of rows.
  [[nodiscard]] Size size() const { return size_; }
  /// Whether only the entries that are not 0 are held, as after sparse_data.
  [[nodiscard]] bool is_sparse() const;
  /// False for a sparse table, and for one that open_data has left in its files.
  [[nodiscard]] bool is_in_memory() const { return !floats_.empty() || !doubles_.empty(); }
  /// The values, row after row. One of the two is empty, and both are if they are not in memory.
  [[nodiscard]] std::span<const float> floats() const { return floats_; }
  [[nodiscard]] std::span<const double> doubles() const { return doubles_; }
  /// For a view, the first call makes a copy in double, which is kept.
  [[nodiscard]] const Points& rows() const;
  /// Empty when all are 1.
  [[nodiscard]] const Vector& weights() const { return weights_; }

  [[nodiscard]] std::string name() const override { return "data"; }
  [[nodiscard]] Size dim() const override { return dim_; }
  void sample(Random& random, std::span<double> points) const override;
  [[nodiscard]] const Data* offered_rows() const override { return this; }

 private:
  friend class RowStore;
  struct Storage;

  Data() = default;
  void check(Size dim, Vector weights);
  void take_weights(Vector weights);

  std::shared_ptr<Storage> storage_;
  std::span<const float> floats_;
  std::span<const double> doubles_;
  Size size_ = 0;
  Size dim_ = 0;
  Vector weights_;
  std::vector<double> cumulative_;
};

}  // namespace quantree
