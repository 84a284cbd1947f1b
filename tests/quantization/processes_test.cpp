// Paths, chains and optimal stopping.

#include <numbers>

#include "helpers.hpp"
#include "quantree/quantization/paths.hpp"
#include "quantree/quantization/stopping.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

OptimizeOptions quickly(Size size) {
  return {.size = size, .effort = Effort::quick};
}

/// The same steps, without the offer that lets one grid serve every date.
MarkovProcess simulated(MarkovProcess process) {
  process.linear.reset();
  return process;
}

Payoff put_from(double spot) {
  return [=](double time, const Points& w) -> Vector {
    return (40 - spot * (0.04 * time + 0.2 * w.array()).exp()).max(0);
  };
}

}  // namespace

BOOST_AUTO_TEST_SUITE(processes_test)

BOOST_AUTO_TEST_CASE(eigenvalues_are_the_closed_forms) {
  const auto check = [](const GaussianProcess& process, double shift, double trace) {
    const Paths one = quantize_paths(process, {.size = 1});
    for (int n = 1; n <= 10; ++n)
      BOOST_CHECK_CLOSE(one.eigenvalues[n - 1],
                        std::pow(process.horizon / (std::numbers::pi * (n - shift)), 2), 1e-4);
    BOOST_CHECK_CLOSE(one.distortion, trace, 1e-10);
    BOOST_CHECK(one.grid.points().isZero(0) && one.coefficients.cols() == 0);
  };
  check(GaussianProcess::fractional(0.5), 0.5, 0.5);
  check(GaussianProcess::ornstein_uhlenbeck(0, 1, 3), 0.5, 4.5);
  check(GaussianProcess::bridge(2), 0, 4.0 / 6);
  // 2 cos(s - t) on a full period has the eigenvalue 2π twice, and no other.
  const auto wave = GaussianProcess::with_covariance(
      [](double s, double t) { return 2 * std::cos(s - t); }, 2 * std::numbers::pi);
  const Paths paths = quantize_paths(wave, quickly(4));
  BOOST_CHECK_EQUAL(paths.coefficients.cols(), 2);
  BOOST_CHECK_CLOSE(paths.distortion, 2 * std::numbers::pi * (2 - 4 / std::numbers::pi), 1e-6);
}

// The best product quantizer of Pagès and Printems has 0.098446.
BOOST_AUTO_TEST_CASE(the_distortion_of_paths_is_that_of_simulated_ones) {
  constexpr Size kTimes = 201;
  const Paths paths = quantize_paths(GaussianProcess::brownian(), {.size = 10}, kTimes);
  BOOST_CHECK_LT(paths.distortion, 0.0922);
  Eigen::RowVectorXd rule = Eigen::RowVectorXd::Constant(kTimes, 1.0 / (kTimes - 1));
  rule[0] = rule[kTimes - 1] = rule[1] / 2;
  BOOST_CHECK_CLOSE(
      paths.expectation([&](const auto& x) { return x.cwiseAbs2().dot(rule); }) + paths.distortion,
      0.5, 0.3);
  BOOST_CHECK_CLOSE(paths.expectation([&](const auto& x) { return std::exp(x.dot(rule)); }),
                    std::exp(1.0 / 6), 2);

  Random random(1);
  Points walks = gaussian_points(40'000, kTimes, random) * std::sqrt(rule[1]);
  walks.col(0).setZero();
  for (Size k = 1; k < kTimes; ++k) walks.col(k) += walks.col(k - 1);
  const Vector roots = rule.cwiseSqrt();
  BOOST_CHECK_CLOSE(
      evaluate(paths.grid.points() * roots.asDiagonal(), Data(walks * roots.asDiagonal()))
          .distortion,
      paths.distortion, 1.5);
}

BOOST_AUTO_TEST_CASE(bad_processes_are_refused) {
  const auto run = [](double (*covariance)(double, double)) {
    return quantize_paths(GaussianProcess::with_covariance(covariance), quickly(3));
  };
  CHECK_REFUSED(run([](double s, double /*t*/) { return s; }), "not symmetric");
  CHECK_REFUSED(run([](double s, double t) { return std::max(s, t); }), "negative eigenvalue");
  CHECK_REFUSED(run([](double s, double t) { return std::sqrt(s - t); }), "nan");
  CHECK_REFUSED(GaussianProcess::fractional(1), "Hurst");
  CHECK_REFUSED(GaussianProcess::bridge(0), "horizon");
  CHECK_REFUSED(MarkovProcess::brownian(Points{{1, 2}, {2, 1}}), "negative eigenvalue");

  MarkovProcess own{"own", Vector::Zero(1),
                    [](Points& states, double, double, Random&) { states /= 0.0; }};
  CHECK_REFUSED(quantize_chain(own, {.size = 2, .steps = 1, .samples = 10}), "not finite");
  CHECK_REFUSED(quantize_chain(own, {.size = 2}), "steps");
  own.step = [](Points& states, double, double, Random&) { states.setZero(3, 3); };
  CHECK_REFUSED(quantize_chain(own, {.size = 2, .steps = 1, .samples = 10}), "not 3 by 3");
}

// Two points split each date at 0, and Sheppard's formula gives the chance of keeping the sign.
BOOST_AUTO_TEST_CASE(transitions_are_the_orthant_probabilities) {
  const MarkovProcess process = MarkovProcess::ornstein_uhlenbeck(Points{{4}}, 0.7, 1.5);
  const auto variance = [](double t) { return 9 * (1 - std::exp(-1.4 * t)) / 1.4; };
  for (const auto& [each, tolerance] : {std::pair{process, 3e-4}, {simulated(process), 1e-2}}) {
    const Chain chain = quantize_chain(each, {.size = 2, .steps = 3, .horizon = 1.5});
    for (const int k : {1, 2}) {
      const double correlation =
          std::exp(-0.35) * std::sqrt(variance(0.5 * k) / variance(0.5 * k + 0.5));
      BOOST_CHECK_SMALL(
          chain.transitions[k].probabilities[0] - 0.5 - std::asin(correlation) / std::numbers::pi,
          tolerance);
      BOOST_CHECK_CLOSE(chain.grids[k].points()(1, 0),
                        std::sqrt(2 / std::numbers::pi * variance(0.5 * k)), 300 * tolerance);
    }
  }
}

BOOST_AUTO_TEST_CASE(chains_and_bounds_are_the_same_on_any_threads_and_backend) {
  const MarkovProcess process = MarkovProcess::brownian(Points{{1, 0.5}, {0.5, 2}});
  const Payoff payoff = [](double /*time*/, const Points& w) -> Vector {
    return w.rowwise().norm();
  };
  for (const MarkovProcess& each : {process, simulated(process)}) {
    ChainOptions options{.size = 30, .steps = 2, .effort = Effort::quick, .samples = 300'000};
    const Chain chain = quantize_chain(each, options);
    options.threads = 1;
    options.index.backend = "kd";
    const Chain again = quantize_chain(each, options);
    BOOST_CHECK(same_bytes(chain.grids[2].points(), again.grids[2].points()));
    BOOST_CHECK(chain.transitions[1].to == again.transitions[1].to &&
                chain.transitions[1].probabilities == again.transitions[1].probabilities);
    BOOST_CHECK(chain.transitions[1].expectation(Vector::Ones(30)).isOnes(1e-12));
    BOOST_CHECK(
        optimal_stopping(chain, payoff, {.rate = 1, .paths = 20'000}).lower_bound ==
        optimal_stopping(again, payoff, {.rate = 1, .paths = 20'000, .threads = 1}).lower_bound);
  }
}

BOOST_AUTO_TEST_CASE(a_process_with_few_states_keeps_them_all) {
  const MarkovProcess coin{"coin", Vector::Zero(1),
                           [](Points& states, double, double, Random& random) {
                             for (double& x : states.col(0)) x += random.uniform() < 0.5 ? -1 : 1;
                           }};
  const Chain chain = quantize_chain(coin, {.size = 10, .steps = 3, .effort = Effort::quick});
  BOOST_CHECK(chain.grids[3].points() == column({-3, -1, 1, 3}));
  BOOST_CHECK(chain.grids[3].weights().isApprox(Vector{{1, 3, 3, 1}} / 8, 0.01));
  BOOST_CHECK(chain.transitions[2].to == std::vector<std::int32_t>({0, 1, 1, 2, 2, 3}));
}

// By finite differences, in Longstaff and Schwartz (2001).
BOOST_AUTO_TEST_CASE(a_bermudan_put_has_its_published_prices) {
  const MarkovProcess process = MarkovProcess::brownian(Points{{1}});
  const Chain coarse = quantize_chain(process, {.size = 60, .steps = 50, .effort = Effort::quick});
  const Chain fine = quantize_chain(process, {.size = 200, .steps = 50, .effort = Effort::quick});
  for (const auto& [spot, price] :
       {std::pair{36, 4.478}, {38, 3.250}, {40, 2.314}, {42, 1.617}, {44, 1.110}}) {
    const Stopping found =
        optimal_stopping(fine, put_from(spot), {.rate = 0.06, .coarse = &coarse, .paths = 50'000});
    BOOST_CHECK_SMALL(found.value - price, 0.005);
    BOOST_CHECK_SMALL(found.extrapolated.value() - price, 0.002);
    BOOST_CHECK_SMALL(found.lower_bound.value() - price, 4 * found.standard_error);
    BOOST_CHECK_LT(found.standard_error, 0.015);
  }
  const Stopping at_once = optimal_stopping(fine, put_from(20), {.rate = 0.06, .paths = 100});
  BOOST_CHECK(at_once.value == 20 && at_once.lower_bound == 20 && at_once.standard_error == 0);

  CHECK_REFUSED(optimal_stopping(coarse, put_from(40), {.coarse = &fine}), "fewer than 60");
  CHECK_REFUSED(
      optimal_stopping(fine, [](double, const Points&) { return Vector(Vector::Zero(2)); }),
      "2 values for 200");
  CHECK_REFUSED(optimal_stopping(fine, put_from(-1e200)), "above 1e150");
  Chain broken = coarse;
  broken.transitions[3].to[0] = 60;
  CHECK_REFUSED(optimal_stopping(broken, put_from(40)), "cell 60");
  broken.grids.pop_back();
  CHECK_REFUSED(optimal_stopping(broken, put_from(40)), "do not fit");
}

BOOST_AUTO_TEST_SUITE_END()
