// Diffusions on the line, for recursive marginal quantization.
//
// A user's diffusion takes Euler's steps. The CEV and CIR processes cannot be negative, so their
// steps are cut off at 0 in a way that keeps the mean and the variance (normal_law.cpp). The mass
// at 0 has a point of its own, as in T. A. McWalter, R. Rudd, J. Kienitz and E. Platen, "Recursive
// marginal quantization of higher-order schemes", Quantitative Finance 18(4), 2018. It stays there
// under CEV, and drifts away again under CIR.

#include "checks.hpp"
#include "parameters.hpp"
#include "processes.hpp"
#include "recursion/mixture_quantizer.hpp"
#include "recursion/models.hpp"
#include "recursion/recursion.hpp"

namespace quantree {
namespace {

struct LineScheme {
  /// Returns the law of one step from each of some values.
  std::function<std::vector<Normal>(double time, double span, const Vector& from)> steps;
  LineGridOptions grid{};
  /// Whether those values are log-returns, while the states of the process are prices.
  bool is_logarithmic = false;
};

/// A step for each value, by a function of one value.
template <class Law>
std::vector<Normal> each_step(const Vector& from, const Law& law) {
  std::vector<Normal> steps(from.size());
  std::ranges::transform(from, steps.begin(), law);
  return steps;
}

class LineLayers final : public Layers {
 public:
  LineLayers(LineScheme scheme, double start, Size size)
      : scheme_(std::move(scheme)), start_(start) {
    scheme_.grid.size = size;
  }

  void grow(double time, double span, const Threads& /*threads*/) override {
    if (layers_.empty()) add_first_layer(time, span);
    Layer& last = layers_.back();
    last.steps = scheme_.steps(time, span, last.points);
    Layer next{quantize_mixture(mixture_after(last), scheme_.grid,
                                layers_.size() > 1 ? &last.cells : nullptr)};
    next.points = next.cells.centroids;
    for (Size j = 0; scheme_.is_logarithmic && j < next.points.size(); ++j)
      next.points[j] = log_of_mean_price(next.cells, j);
    if (!in_range(span_of(next.points.data(), next.points.size())))
      refuse("the process explodes: by time {:.6g} its grid reaches beyond 1e150", time + span);
    layers_.push_back(std::move(next));
  }

  [[nodiscard]] Size size(Size layer) const override { return layers_[layer].points.size(); }

  [[nodiscard]] Grid grid(Size layer, bool measured) const override {
    const auto& [cells, points, steps] = layers_[layer];
    if (scheme_.is_logarithmic)
      return Grid(points.unaryExpr([&](double x) { return bounded_price(start_, x); }),
                  cells.weights);
    if (!measured) return Grid(points, cells.weights);
    return Grid(points, cells.weights, cells.variances,
                mean_distances(mixture_after(layers_[layer - 1]), cells));
  }

  void add_moves(Size layer, Size cell, Moves& moves) const override {
    layers_[layer + 1].cells.add_moves(layers_[layer].steps[cell], 0, 1, moves);
  }

 private:
  struct Layer {
    Intervals cells;
    Vector points{};
    std::vector<Normal> steps{};
  };

  static Mixture mixture_after(const Layer& layer) {
    Mixture mixture;
    for (Size j = 0; j < layer.points.size(); ++j) {
      if (layer.cells.weights[j] > 0) mixture.push_back({layer.steps[j], layer.cells.weights[j]});
    }
    return mixture;
  }

  void add_first_layer(double time, double span) {
    const double x = scheme_.is_logarithmic ? 0 : start_;
    double bump = kBump * scheme_.steps(time, span, Vector::Constant(1, x))[0].deviation;
    // A positive start may be that of a process which has no steps from below 0.
    if (scheme_.is_logarithmic || x > 0) bump = std::min(bump, 0.02 * (x > 0 ? x : 1));
    Layer& first = layers_.emplace_back();
    first.points = Vector{{x, x - bump, x + bump}};
    first.cells.weights = Vector{{1, 0, 0}};
  }

  LineScheme scheme_;
  double start_;
  std::vector<Layer> layers_;
};

MarkovProcess line_process(std::string name, double start, const LineScheme& scheme,
                           Recursion recursion = {}) {
  const auto simulate = [scheme](Points& states, double time, double span, Random& random) {
    const Size count = states.rows();
    const std::vector<Normal> steps =
        scheme.steps(time, span, scheme.is_logarithmic ? Vector::Zero(count) : Vector(states));
    const Vector noise = normal_draws(count, random);
    for (Size i = 0; i < count; ++i) {
      const double x = steps[i].mean + steps[i].deviation * noise[i];
      states(i, 0) = scheme.is_logarithmic       ? bounded_price(states(i, 0), x)
                     : scheme.grid.stops_at_zero ? std::max(x, 0.0)
                                                 : x;
    }
  };
  recursion.begin = [name, scheme](const Vector& from, Size size) -> std::unique_ptr<Layers> {
    if (from.size() != 1) refuse("the start of {} is one number, not {}", name, from.size());
    if (scheme.grid.stops_at_zero) check_not_negative(name, "start", from[0]);
    return std::make_unique<LineLayers>(scheme, from[0], size);
  };
  MarkovProcess process{std::move(name), Vector::Constant(1, start), simulate, std::nullopt,
                        std::make_shared<Recursion>(std::move(recursion))};
  process.recursion->begin(process.start, 1);  // Checks the start.
  return process;
}

Vector coefficients(const MarkovProcess::Coefficient& function, std::string_view name, double time,
                    const Vector& x) {
  Vector values = function(time, x);
  if (values.size() != x.size())
    refuse("the {} gave {} values for {} states at time {:.6g}", name, values.size(), x.size(),
           time);
  for (Size i = 0; i < x.size(); ++i) {
    if (std::abs(values[i]) <= 1e150) continue;
    refuse("the {} is {} at time {:.6g} and x = {:.6g}{}", name,
           std::isnan(values[i]) ? "NaN" : "above 1e150 in size", time, x[i],
           x[i] < 0 ? "; Euler's steps can go below 0, so it must be defined there" : "");
  }
  return values;
}

MarkovProcess cev_process(double start, double drift, double sigma, double beta,
                          std::optional<double> unit_power) {
  check_finite("cev", "drift", drift);
  check_not_negative("cev", "sigma", sigma);
  if (!(beta >= -10 && beta <= 2)) refuse("the beta of cev must be from -10 to 2, not {}", beta);
  const auto steps = [=](double /*time*/, double span, const Vector& from) {
    // Without its drift, the process is of the same kind, on a clock that runs at another pace.
    const double growth = std::exp(drift * span);
    const double noise = sigma * sigma * decayed_span(2 * drift * (1 - beta), span);
    // Below this level, one step is likely to end at 0. That bounds its variance.
    const double level = beta < 0.5 ? std::pow(noise, 1 / (2 - 2 * beta)) : 0;
    return each_step(from, [&](double x) {
      if (x <= 0 || noise == 0) return Normal{std::max(growth * x, 0.0), 0};
      return censored_normal(
          growth * x, growth * growth * noise * x * std::pow(std::max(x, level), 2 * beta - 1));
    });
  };
  const auto steps_needed = [=](const Vector& from, double horizon) {
    const double volatility = from[0] > 0 ? sigma * std::pow(from[0], beta - 1) : 0;
    return std::clamp(200 * volatility * volatility * horizon, 48.0, 400.0);
  };
  return line_process("cev", start, {steps, {.stops_at_zero = true, .unit_power = unit_power}},
                      {{}, steps_needed});
}

}  // namespace

SquareRootProcess SquareRootProcess::checked(std::string_view owner, double kappa, double theta,
                                             double xi) {
  check_not_negative(owner, "mean reversion kappa", kappa);
  check_not_negative(owner, "long-run variance theta", theta);
  check_not_negative(owner, "volatility xi", xi);
  return {kappa * theta, kappa, xi};
}

SquareRootProcess::Step::Step(const SquareRootProcess& process, double span)
    : decay_(std::exp(-process.reversion * span)),
      duration_(decayed_span(process.reversion, span)),
      added_(process.inflow * duration_),
      noise_(process.volatility * process.volatility * duration_),
      added_integral_(process.inflow * (std::abs(process.reversion * span) < 1e-6
                                            ? span * span / 2
                                            : (span - duration_) / process.reversion)) {}

std::array<Component, 2> SquareRootProcess::Step::skewed_law(double from) const {
  const double centre = mean(from);
  const double half = noise_ * (decay_ * from + added_ / 2) / 2;
  if (!(half > 0)) return {{{law(from), 1}, {law(from), 0}}};
  // Half of the variance lies between the two means. The rest lies within each law, in proportion
  // to its mean, which gives half of the third moment, 3 V² / 2m. The two means give the other
  // half.
  const double skewness = 3 * std::sqrt(half) / centre;
  const double above = (skewness + std::hypot(skewness, 2)) / 2;
  const auto part = [&](double score) {
    const double own = centre + score * std::sqrt(half);
    return Component{censored_normal(own, half * own / centre), 1 / (1 + score * score)};
  };
  return {part(-1 / above), part(above)};
}

double SquareRootProcess::steps_needed(double start, double horizon) const {
  // A step should be short beside the time to revert, and the time to diffuse to 0.
  const double typical = Step(*this, horizon).integral(start) / horizon;
  const double pace =
      std::max(typical > 0 ? volatility * volatility / typical : 0, std::abs(reversion) / 2);
  return std::clamp(10 * pace * horizon, 32.0, 128.0);
}

MarkovProcess MarkovProcess::diffusion(Coefficient drift, Coefficient volatility, double start) {
  if (!drift || !volatility) refuse("a diffusion needs a drift and a volatility");
  const auto steps = [drift = std::move(drift), volatility = std::move(volatility)](
                         double time, double span, const Vector& from) {
    const Vector drifts = coefficients(drift, "drift", time, from);
    const Vector volatilities = coefficients(volatility, "volatility", time, from);
    std::vector<Normal> laws(from.size());
    for (Size i = 0; i < from.size(); ++i)
      laws[i] = {from[i] + drifts[i] * span, std::abs(volatilities[i]) * std::sqrt(span)};
    return laws;
  };
  return line_process("the diffusion", start, {steps});
}

MarkovProcess MarkovProcess::cev(double start, double drift, double sigma, double beta) {
  return cev_process(start, drift, sigma, beta, std::nullopt);
}

MarkovProcess cev_for_pricing(double spot, double drift, double sigma, double beta) {
  return cev_process(spot, drift, sigma, beta, std::clamp(beta, 0.0, 1.0));
}

MarkovProcess MarkovProcess::cir(double start, double kappa, double theta, double xi) {
  const SquareRootProcess process = SquareRootProcess::checked("cir", kappa, theta, xi);
  const auto steps = [=](double /*time*/, double span, const Vector& from) {
    const SquareRootProcess::Step moments(process, span);
    return each_step(from, [&](double x) { return moments.law(std::max(x, 0.0)); });
  };
  const auto steps_needed = [=](const Vector& from, double horizon) {
    return process.steps_needed(from[0], horizon);
  };
  return line_process("cir", start, {steps, {.stops_at_zero = true}}, {{}, steps_needed});
}

MarkovProcess lognormal_process(double spot, double drift, double volatility) {
  const auto steps = [=](double /*time*/, double span, const Vector& from) {
    const Normal step{(drift - volatility * volatility / 2) * span, volatility * std::sqrt(span)};
    return each_step(from, [&](double x) { return Normal{x + step.mean, step.deviation}; });
  };
  return line_process("black-scholes", spot, {steps, {}, true});
}

}  // namespace quantree
