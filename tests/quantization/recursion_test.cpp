// Chains that need no simulation: diffusions on the line, and Heston's model.

#include <numbers>

#include "helpers.hpp"
#include "quantree/quantization/stopping.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

MarkovProcess::Coefficient constant_coefficient(double value) {
  return [=](double /*time*/, const Vector& x) { return Vector::Constant(x.size(), value); };
}

Payoff put_struck_at(double strike) {
  return [=](double /*time*/, const Points& x) -> Vector {
    return (strike - x.col(0).array()).max(0);
  };
}

/// The weights of each date must be those of the date before, carried along the transitions.
void check_weights_follow(const Chain& chain) {
  for (std::size_t k = 0; k < chain.transitions.size(); ++k) {
    const auto& [offsets, to, probabilities] = chain.transitions[k];
    Vector weights = Vector::Zero(chain.grids[k + 1].size());
    for (Size cell = 0; cell < chain.grids[k].size(); ++cell) {
      for (Size move = offsets[cell]; move < offsets[cell + 1]; ++move)
        weights[to[move]] += chain.grids[k].weights()[cell] * probabilities[move];
    }
    BOOST_CHECK(weights.isApprox(chain.grids[k + 1].weights(), 1e-10));
    BOOST_CHECK(chain.transitions[k].expectation(Vector::Ones(weights.size())).isOnes(1e-10));
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(recursion_test)

// The points and the distortion are in J. Max, "Quantizing for minimum distortion", 1960.
BOOST_AUTO_TEST_CASE(one_normal_step_gets_the_optimal_grid) {
  const auto process =
      MarkovProcess::diffusion(constant_coefficient(0), constant_coefficient(1), 0);
  const Grid four = quantize_chain(process, {.size = 4, .steps = 1}).grids[1];
  BOOST_CHECK(four.points().isApprox(column({-1.510, -0.4528, 0.4528, 1.510}), 1e-3));
  BOOST_CHECK_CLOSE(four.weights().dot(four.local_l2()), 0.1175, 0.05);
  const Grid one = quantize_chain(process, {.size = 1, .steps = 1}).grids[1];
  BOOST_CHECK_CLOSE(one.local_l1()[0], std::sqrt(2 / std::numbers::pi), 1e-8);
  // Zador's limit is √3 π / 2.
  const Grid many = quantize_chain(process, {.size = 1000, .steps = 1}).grids[1];
  BOOST_CHECK_CLOSE(1e6 * many.weights().dot(many.local_l2()),
                    std::numbers::sqrt3 * std::numbers::pi / 2, 0.4);
}

// The references integrate Euler's scheme on a dense grid, as `scripts/compare.sh options` does.
BOOST_AUTO_TEST_CASE(a_put_under_local_volatility) {
  const auto process = MarkovProcess::diffusion(
      [](double /*time*/, const Vector& x) -> Vector { return 0.15 * x; },
      [](double /*time*/, const Vector& x) -> Vector {
        return 2 * x.array().max(0).pow(1.5) / (1 + x.array().square()).sqrt();
      },
      100);
  const Chain chain = quantize_chain(process, {.size = 300, .steps = 12});
  check_weights_follow(chain);
  const Stopping found =
      optimal_stopping(chain, put_struck_at(100), {.rate = 0.15, .paths = 50'000});
  BOOST_CHECK_SMALL(found.price - 3.72296, std::min(found.error, 5e-4));
  BOOST_CHECK_LT(found.error, 3e-3);
  BOOST_CHECK_CLOSE(found.gamma.value(), 0.0339, 1);
  BOOST_CHECK_SMALL(found.lower_bound.value() - 3.72296, 4 * found.standard_error);
  BOOST_CHECK(found.warnings.empty());
  const Vector prices = chain.grids[12].points().col(0);
  BOOST_CHECK_CLOSE(conditional_expectation(chain, prices, 12, 0)[0], 100 * std::pow(1.0125, 12),
                    1e-8);
  CHECK_REFUSED(conditional_expectation(chain, prices, 3, 4), "given <= date");
}

BOOST_AUTO_TEST_CASE(cir_keeps_its_moments_and_its_sign) {
  const Chain chain = quantize_chain(MarkovProcess::cir(0.01, 1, 0.04, 0.6),
                                     {.size = 150, .steps = 4, .horizon = 2});
  check_weights_follow(chain);
  const Grid& last = chain.grids.back();
  const double decay = std::exp(-2);
  const double mean = 0.04 - 0.03 * decay;
  BOOST_CHECK(last.points().minCoeff() == 0);
  BOOST_CHECK_CLOSE(last.expectation([](const auto& x) { return x[0]; }), mean, 1e-4);
  BOOST_CHECK_CLOSE(last.expectation([&](const auto& x) { return std::pow(x[0] - mean, 2); }),
                    0.36 * (1 - decay) * (0.01 * decay + 0.02 * (1 - decay)), 1);
}

// With beta 0 it is Brownian motion, so the chance of absorption follows by reflection.
BOOST_AUTO_TEST_CASE(cev_is_absorbed_at_zero) {
  const Chain chain = quantize_chain(MarkovProcess::cev(1, 0, 1, 0), {.size = 150, .steps = 2});
  const Grid& last = chain.grids.back();
  BOOST_CHECK(last.points()(0, 0) == 0 && chain.transitions[1].probabilities[0] == 1);
  BOOST_CHECK_CLOSE(last.weights()[0], std::erfc(1 / std::numbers::sqrt2), 4);
  BOOST_CHECK_CLOSE(last.expectation([](const auto& x) { return x[0]; }), 1, 1e-4);
}

// The reference is from QuantLib's finite differences.
BOOST_AUTO_TEST_CASE(a_put_under_heston_is_the_same_on_any_threads) {
  const auto process = MarkovProcess::heston(100, 0.0348, 0.04, 1.15, 0.0348, 0.39, -0.64);
  const Chain chain = quantize_chain(process, {.size = 768, .steps = 12, .substeps = 2});
  const Chain again =
      quantize_chain(process, {.size = 768, .steps = 12, .threads = 1, .substeps = 2});
  BOOST_CHECK(chain.transitions[11].probabilities == again.transitions[11].probabilities);
  check_weights_follow(chain);
  BOOST_CHECK_CLOSE(chain.grids[12].expectation([](const auto& x) { return x[0]; }),
                    100 * std::exp(0.04), 1e-3);
  const Stopping found =
      optimal_stopping(chain, put_struck_at(100), {.rate = 0.04, .paths = 20'000});
  BOOST_CHECK_SMALL(found.price - 5.491, std::min(found.error, 0.03));
  BOOST_CHECK(found.price == optimal_stopping(again, put_struck_at(100),
                                              {.rate = 0.04, .paths = 20'000, .threads = 1})
                                 .price);
}

BOOST_AUTO_TEST_CASE(no_noise_gives_one_path_and_too_few_points_a_warning) {
  const auto still = MarkovProcess::diffusion(constant_coefficient(-2), constant_coefficient(0), 1);
  const Chain path = quantize_chain(still, {.size = 20, .steps = 4});
  BOOST_CHECK(path.grids[4].points() == column({-1}));
  BOOST_CHECK_CLOSE(optimal_stopping(path, put_struck_at(1), {.paths = 10}).price, 2, 1e-12);

  const auto noisy = MarkovProcess::diffusion(constant_coefficient(0), constant_coefficient(1), 0);
  const Stopping found = optimal_stopping(quantize_chain(noisy, {.size = 16, .steps = 400}),
                                          put_struck_at(0), {.paths = 0});
  BOOST_CHECK(!found.warnings.empty());
  BOOST_CHECK_SMALL(found.price - 1 / std::sqrt(2 * std::numbers::pi), found.error);
}

BOOST_AUTO_TEST_CASE(bad_diffusions_are_refused) {
  const auto run = [](const MarkovProcess::Coefficient& drift) {
    return quantize_chain(MarkovProcess::diffusion(drift, constant_coefficient(1), 1),
                          {.size = 20, .steps = 3});
  };
  CHECK_REFUSED(run([](double, const Vector& x) -> Vector { return x.cwiseSqrt(); }),
                "the drift is NaN");
  CHECK_REFUSED(run([](double, const Vector&) -> Vector { return Vector::Zero(7); }), "7 values");
  CHECK_REFUSED(MarkovProcess::cir(-1, 1, 1, 1), "start of cir");
  CHECK_REFUSED(MarkovProcess::heston(100, -0.1, 0, 1, 1, 1, 0), "variance of heston");
  CHECK_REFUSED(MarkovProcess::heston(100, 0.1, 0, 1, 1, 1, 1.5), "from -1 to 1");
}

BOOST_AUTO_TEST_SUITE_END()
