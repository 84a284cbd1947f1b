// The built-in processes.

#include "processes.hpp"

#include "checks.hpp"
#include "process_table.hpp"

namespace quantree {
namespace {

void check_reversion(double reversion, double sigma) {
  if (!(reversion >= 0 && std::isfinite(reversion)))
    refuse("the mean reversion of ou must be finite and from 0 up, not {}", reversion);
  check_positive("ou", "sigma", sigma);
}

GaussianProcess named(std::string name, double horizon,
                      std::function<double(double, double)> covariance) {
  check_positive(name, "horizon", horizon);
  return {std::move(name), horizon,
          [covariance = std::move(covariance)](const Vector& s, const Vector& t) -> Vector {
            return s.binaryExpr(t, std::cref(covariance));
          }};
}

MarkovProcess linear_process(std::string name, double reversion, Points covariance) {
  const Gaussian noise(Vector::Zero(covariance.cols()), covariance);
  const auto step = [=](Points& states, double /*time*/, double span, Random& random) {
    Points shocks(states.rows(), noise.dim());
    noise.sample(random, span_of(shocks.data(), shocks.size()));
    states = std::exp(-reversion * span) * states +
             std::sqrt(reverting_variance(reversion, span)) * shocks;
  };
  return {std::move(name), noise.mean(), step, {{reversion, std::move(covariance)}}};
}

}  // namespace

GaussianProcess GaussianProcess::brownian(double horizon) {
  return named("brownian", horizon, [](double s, double t) { return std::min(s, t); });
}

GaussianProcess GaussianProcess::bridge(double horizon) {
  return named("bridge", horizon,
               [=](double s, double t) { return std::min(s, t) * (1 - std::max(s, t) / horizon); });
}

GaussianProcess GaussianProcess::ornstein_uhlenbeck(double reversion, double sigma,
                                                    double horizon) {
  check_reversion(reversion, sigma);
  return named("ou", horizon, [=](double s, double t) {
    return sigma * sigma * std::exp(-reversion * std::abs(t - s)) *
           reverting_variance(reversion, std::min(s, t));
  });
}

GaussianProcess GaussianProcess::fractional(double hurst, double horizon) {
  if (!(hurst > 0 && hurst < 1))
    refuse("the Hurst index of fbm must be above 0 and below 1, not {}", hurst);
  return named("fbm", horizon, [power = 2 * hurst](double s, double t) {
    return (std::pow(s, power) + std::pow(t, power) - std::pow(std::abs(t - s), power)) / 2;
  });
}

GaussianProcess GaussianProcess::with_covariance(std::function<double(double, double)> covariance,
                                                 double horizon) {
  if (!covariance) refuse("a process needs a covariance function");
  return named("the process", horizon, std::move(covariance));
}

MarkovProcess MarkovProcess::brownian(const PointsRef& covariance) {
  return linear_process("brownian", 0, covariance);
}

MarkovProcess MarkovProcess::ornstein_uhlenbeck(const PointsRef& covariance, double reversion,
                                                double sigma) {
  check_reversion(reversion, sigma);
  return linear_process("ou", reversion, sigma * sigma * covariance);
}

void advance(const Chain& chain, Size date, Points& states, Random& random) {
  const Size count = states.rows();
  const Size dim = chain.process.start.size();
  const double span =
      (chain.times[date + 1] - chain.times[date]) / static_cast<double>(chain.substeps);
  for (Size step = 0; step < chain.substeps; ++step) {
    const double time = chain.times[date] + span * static_cast<double>(step);
    chain.process.step(states, time, span, random);
    if (states.rows() != count || states.cols() != dim) {
      refuse("the step from time {:.6g} must give {} by {} states, not {} by {}", time, count, dim,
             states.rows(), states.cols());
    }
    if (!in_range(rows_of(states).flat()))
      refuse(
          "the step from time {:.6g} gave a coordinate that is not finite, or is above 1e150 in "
          "size",
          time);
  }
}

Eigen::RowVectorXd spreads_of(const Points& states, const Vector& weights) {
  Eigen::RowVectorXd spreads(states.cols());
  for (Size j = 0; j < states.cols(); ++j) {
    const double mean = weights.dot(states.col(j));
    const double spread = std::sqrt(weights.dot((states.col(j).array() - mean).square().matrix()));
    // A spread this small is the rounding of the mean.
    spreads[j] = spread > 1e-10 * std::abs(mean) ? spread : std::max(std::abs(mean), 1.0);
  }
  return spreads;
}

const std::vector<ProcessRow>& process_table() {
  using Numbers = const std::vector<double>&;
  static const std::vector<ProcessRow> table{
      {"brownian",
       "Brownian motion",
       {},
       [](Numbers, double horizon) { return GaussianProcess::brownian(horizon); },
       [](Numbers, Numbers, const Points& covariance) {
         return MarkovProcess::brownian(covariance);
       }},
      {"bridge",
       "the Brownian bridge, which ends at 0",
       {},
       [](Numbers, double horizon) { return GaussianProcess::bridge(horizon); }},
      {"ou",
       "Ornstein-Uhlenbeck from 0; parameters reversion = 1, sigma = 1",
       {{"reversion", 1}, {"sigma", 1}},
       [](Numbers p, double horizon) {
         return GaussianProcess::ornstein_uhlenbeck(p[0], p[1], horizon);
       },
       [](Numbers p, Numbers, const Points& covariance) {
         return MarkovProcess::ornstein_uhlenbeck(covariance, p[0], p[1]);
       }},
      {"fbm",
       "fractional Brownian motion; parameter hurst",
       {{"hurst"}},
       [](Numbers p, double horizon) { return GaussianProcess::fractional(p[0], horizon); }},
      {"cev",
       "dX = drift X dt + sigma X^beta dW, absorbed at 0; parameters drift, sigma, beta",
       {{"drift"}, {"sigma"}, {"beta"}},
       nullptr,
       [](Numbers p, Numbers start, const Points&) {
         return MarkovProcess::cev(start[0], p[0], p[1], p[2]);
       },
       1},
      {"cir",
       "dX = kappa (theta - X) dt + xi sqrt(X) dW; parameters kappa, theta, xi",
       {{"kappa"}, {"theta"}, {"xi"}},
       nullptr,
       [](Numbers p, Numbers start, const Points&) {
         return MarkovProcess::cir(start[0], p[0], p[1], p[2]);
       },
       1},
      {"heston",
       "a price and its variance, which follows cir; parameters drift, kappa, theta, xi, rho",
       {{"drift"}, {"kappa"}, {"theta"}, {"xi"}, {"rho"}},
       nullptr,
       [](Numbers p, Numbers start, const Points&) {
         return MarkovProcess::heston(start[0], start[1], p[0], p[1], p[2], p[3], p[4]);
       },
       2},
  };
  return table;
}

}  // namespace quantree
