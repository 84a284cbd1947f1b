// Recursive quantization of Heston's model.
//
// The variance is quantized by itself. Given its move, the step of the log-price is normal: the
// move reveals the part of the noise that the two share, and nearly reveals the integral of the
// variance (M. Broadie and Ö. Kaya, "Exact simulation of stochastic volatility and other affine
// jump diffusion processes", Operations Research 54(2), 2006). So within each cell of the variance,
// the log-price is a mixture of normal laws, and gets a grid of its own.
//
// G. Callegaro, L. Fiorin and M. Grasselli, "Pricing via recursive quantization in stochastic
// volatility models", Quantitative Finance 17(6), 2017, use a product of two grids. A grid for each
// variance follows the correlation, and so wastes fewer points.

#include "checks.hpp"
#include "parameters.hpp"
#include "recursion/mixture_quantizer.hpp"
#include "recursion/models.hpp"
#include "recursion/recursion.hpp"

namespace quantree {
namespace {

/// Each variance has about so many times as many prices as there are variances.
constexpr double kPricesOverVariances = 3;

Size count_variances(double size) {
  return std::max<Size>(std::lround(std::sqrt(size / kPricesOverVariances)), 1);
}

struct HestonModel {
  double drift;
  SquareRootProcess variance;
  double rho;
};

/// One step of the scheme.
class HestonStep {
 public:
  HestonStep(const HestonModel& model, double span)
      : variance_(model.variance, span), span_(span), growth_(model.drift * span) {
    // A variance that hardly moves reveals nothing.
    if (model.variance.volatility < 1e-7) return;
    loading_ = model.rho * (1 + model.variance.reversion * span / 2) / model.variance.volatility;
    own_share_ = 1 - model.rho * model.rho;
  }

  [[nodiscard]] const SquareRootProcess::Step& variance() const { return variance_; }
  /// The logarithm of the price's mean growth.
  [[nodiscard]] double growth() const { return growth_; }

  /// The law of the log-return, given the variance before and after.
  [[nodiscard]] Normal log_return(double before, double after) const {
    const double surprise = after - variance_.mean(before);
    const double integral = std::max(variance_.integral(before) + span_ * surprise / 2, 0.0);
    return {growth_ + loading_ * surprise - integral / 2, std::sqrt(own_share_ * integral)};
  }

 private:
  SquareRootProcess::Step variance_;
  double span_;
  double growth_;
  double loading_ = 0;
  double own_share_ = 1;
};

class HestonLayers final : public Layers {
 public:
  HestonLayers(const HestonModel& model, const Vector& start, Size size)
      : model_(model),
        spot_(start[0]),
        variance_(start[1]),
        variances_(model.variance.volatility > 0 ? count_variances(static_cast<double>(size)) : 1),
        prices_(size / count_variances(static_cast<double>(size))) {}

  void grow(double /*time*/, double span, const Threads& threads) override {
    const HestonStep step(model_, span);
    if (layers_.empty()) add_first_layer(step);
    Layer& last = layers_.back();
    const bool has_grids = layers_.size() > 1;
    Mixture mixture;
    for (Size i = 0; i < last.variance.size(); ++i) {
      for (const auto& [law, chance] : step.variance().skewed_law(last.variance.centroids[i]))
        mixture.push_back({law, chance * last.variance.weights[i]});
    }
    Layer next{
        quantize_mixture(mixture, {variances_, true, 0.5}, has_grids ? &last.variance : nullptr)};
    for (Size i = 0; i < last.variance.size(); ++i)
      last.rows[i].branches = branches_from(last.variance.centroids[i], next.variance, step);

    next.rows.resize(next.variance.size());
    threads.for_each(next.variance.size(), [&](Size j) {
      const Row& similar = last.rows[std::min(j, last.variance.size() - 1)];
      Row& row = next.rows[j];
      row.cells = quantize_mixture(mixture_into(j, last), {prices_, false, 0.0},
                                   has_grids ? &similar.cells : nullptr);
      for (Size a = 0; a < row.cells.size(); ++a)
        row.log_returns.push_back(log_of_mean_price(row.cells, a));
    });
    for (const Row& row : next.rows) next.firsts.push_back(next.firsts.back() + row.cells.size());
    layers_.push_back(std::move(next));
  }

  [[nodiscard]] Size size(Size layer) const override { return layers_[layer].firsts.back(); }

  [[nodiscard]] Grid grid(Size layer, bool measured) const override {
    const auto& [variance, rows, firsts] = layers_[layer];
    Points points(firsts.back(), 2);
    Vector weights(firsts.back());
    Vector squares(measured ? firsts.back() : 0);
    for (Size i = 0; i < variance.size(); ++i) {
      for (Size a = 0; a < rows[i].cells.size(); ++a) {
        const Size cell = firsts[i] + a;
        const double price = bounded_price(spot_, rows[i].log_returns[a]);
        points.row(cell) << price, variance.centroids[i];
        weights[cell] = rows[i].cells.weights[a];
        if (measured)
          squares[cell] = price * price * rows[i].cells.variances[a] + variance.variances[i];
      }
    }
    // These local errors are those of a narrow cell that is evenly filled.
    return Grid(std::move(points), std::move(weights), squares, (0.75 * squares).cwiseSqrt());
  }

  void add_moves(Size layer, Size cell, Moves& moves) const override {
    const Layer& from = layers_[layer];
    const Layer& to = layers_[layer + 1];
    const Size i = std::ranges::upper_bound(from.firsts, cell) - from.firsts.begin() - 1;
    const double x = from.rows[i].log_returns[cell - from.firsts[i]];
    for (const auto& [j, chance, step] : from.rows[i].branches)
      to.rows[j].cells.add_moves({x + step.mean, step.deviation}, to.firsts[j], chance, moves);
  }

 private:
  /// A move of the variance to a cell of the next layer, and the log-return that goes with it.
  struct Branch {
    Size to;
    double chance;
    Normal log_return;
  };
  /// The prices within one cell of the variance.
  struct Row {
    Intervals cells;
    std::vector<double> log_returns;
    std::vector<Branch> branches;
  };
  struct Layer {
    Intervals variance;
    std::vector<Row> rows{};
    /// The number of each row's first cell, and then that of all the cells.
    std::vector<Size> firsts{0};
  };

  void add_first_layer(const HestonStep& step) {
    const double bump = std::min(kBump * std::sqrt(step.variance().integral(variance_)), 0.02);
    Layer& first = layers_.emplace_back();
    first.variance.centroids = Vector::Constant(1, variance_);
    first.variance.weights = Vector::Ones(1);
    Row& row = first.rows.emplace_back();
    row.log_returns = {0, -bump, bump};
    row.cells.weights = Vector{{1, 0, 0}};
    first.firsts.push_back(3);
  }

  /// The branches are shifted together, so that the discounted price is a martingale.
  static std::vector<Branch> branches_from(double variance, const Intervals& next,
                                           const HestonStep& step) {
    Moves moves;
    for (const auto& [law, chance] : step.variance().skewed_law(variance))
      next.add_moves(law, 0, chance, moves);
    const auto [first, last] = std::ranges::minmax(moves.to);
    Vector chances = Vector::Zero(last - first + 1);
    for (std::size_t k = 0; k < moves.to.size(); ++k)
      chances[moves.to[k] - first] += moves.probabilities[k];
    std::vector<Branch> branches;
    Vector log_growths(chances.size());
    for (Size k = 0; k < chances.size(); ++k) {
      const Normal law = step.log_return(variance, next.centroids[first + k]);
      branches.push_back({first + k, chances[k], law});
      log_growths[k] = std::log(chances[k]) + law.mean + law.deviation * law.deviation / 2;
    }
    const double largest = log_growths.maxCoeff();
    const double growth = largest + std::log((log_growths.array() - largest).exp().sum());
    for (Branch& branch : branches) branch.log_return.mean += step.growth() - growth;
    return branches;
  }

  /// The law of the log-price jointly with cell j of the next variance.
  static Mixture mixture_into(Size j, const Layer& last) {
    Mixture mixture;
    for (const Row& row : last.rows) {
      const Size k = j - row.branches.front().to;
      if (k < 0 || k >= std::ssize(row.branches)) continue;
      const auto& [to, chance, step] = row.branches[k];
      for (Size a = 0; a < row.cells.size(); ++a)
        mixture.push_back(
            {{row.log_returns[a] + step.mean, step.deviation}, chance * row.cells.weights[a]});
    }
    return mixture;
  }

  HestonModel model_;
  double spot_;
  double variance_;
  Size variances_;
  Size prices_;
  std::vector<Layer> layers_;
};

void check_heston_start(const Vector& start) {
  if (start.size() != 2)
    refuse("the start of heston is two numbers, the price and the variance, not {}", start.size());
  check_positive("heston", "price", start[0]);
  check_not_negative("heston", "variance", start[1]);
}

}  // namespace

MarkovProcess heston_process(double spot, double variance, double drift,
                             const SquareRootProcess& of_variance, double rho) {
  check_finite("heston", "drift", drift);
  if (!(std::abs(rho) <= 1))
    refuse("the correlation rho of heston must be from -1 to 1, not {}", rho);
  const Vector start{{spot, variance}};
  check_heston_start(start);
  const HestonModel model{drift, of_variance, rho};
  const auto simulate = [model](Points& states, double /*time*/, double span, Random& random) {
    const HestonStep step(model, span);
    const Vector noise = normal_draws(2 * states.rows(), random);
    for (Size i = 0; i < states.rows(); ++i) {
      const auto [low, high] = step.variance().skewed_law(states(i, 1));
      const Normal& law = random.uniform() < low.weight ? low.law : high.law;
      const double after = std::max(law.mean + law.deviation * noise[2 * i], 0.0);
      const auto [mean, deviation] = step.log_return(states(i, 1), after);
      states.row(i) << bounded_price(states(i, 0), mean + deviation * noise[2 * i + 1]), after;
    }
  };
  Recursion recursion{.begin = [model](const Vector& from, Size size) -> std::unique_ptr<Layers> {
                        check_heston_start(from);
                        return std::make_unique<HestonLayers>(model, from, size);
                      },
                      .steps_needed =
                          [model](const Vector& from, double horizon) {
                            check_heston_start(from);
                            return model.variance.steps_needed(from[1], horizon) / 2;
                          },
                      .halved =
                          [](Size size) {
                            const Size variances = count_variances(static_cast<double>(size) / 2);
                            return std::min(size - 1, static_cast<Size>(kPricesOverVariances) *
                                                          variances * variances);
                          },
                      .order = 2};
  return {"heston", start, simulate, std::nullopt,
          std::make_shared<Recursion>(std::move(recursion))};
}

MarkovProcess MarkovProcess::heston(double spot, double variance, double drift, double kappa,
                                    double theta, double xi, double rho) {
  return heston_process(spot, variance, drift,
                        SquareRootProcess::checked("heston", kappa, theta, xi), rho);
}

}  // namespace quantree
