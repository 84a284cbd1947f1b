// Laws on the line, and their products.

#include <boost/math/distributions/logistic.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <numbers>

#include "helpers.hpp"
#include "quantree/quantization/laws.hpp"
#include "quantree/quantization/optimize.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

/// The mass and the first moment above a point.
using Above = std::function<std::array<long double, 2>(long double)>;

/// Checks the cells of a law on the positive half-line, or the upper half of a symmetric one.
void check_centroids(const LineLaw& law, const Above& above, bool from_middle = false) {
  for (const Size size : {1, 2, 7, 200, 1000}) {
    const Grid grid = optimize(Independent(law), {.size = size}).grid;
    const auto x = grid.points().col(0).cast<long double>();
    long double worst = 0;
    for (Size i = from_middle ? (size + 1) / 2 : 0; i < size; ++i) {
      const auto from = above(i == 0 ? 0 : (x[i - 1] + x[i]) / 2);
      const auto to = i + 1 == size ? std::array<long double, 2>{} : above((x[i] + x[i + 1]) / 2);
      const long double mass = from[0] - to[0];
      worst = std::max({worst,
                        std::abs((from[1] - to[1]) / mass - x[i]) / std::sqrt(grid.local_l2()[i]),
                        std::abs(grid.weights()[i] / mass - 1)});
    }
    BOOST_CHECK_MESSAGE(worst < 1e-9, law.name << " with " << size << " points: " << worst);
  }
}

/// Flat on [0, 1] with mass 0.9, and on [9, 10] with the rest.
LineLaw two_blocks() {
  return {"blocks", pointwise([](double x) { return x <= 1   ? 0.9
                                                    : x >= 9 ? 0.1
                                                             : 0; }),
          pointwise([](double share) { return share <= 0.9 ? share / 0.9 : 10 * share; })};
}

LineLaw pareto(double order) {
  return {"pareto", pointwise([=](double x) { return order * std::pow(x, -order - 1); }),
          pointwise([=](double share) { return std::pow(1 - share, -1 / order); })};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(laws_test)

// The optima were computed by Lloyd's method on exact integrals, outside this project.
BOOST_AUTO_TEST_CASE(laplace_and_rayleigh_reach_the_known_optima) {
  for (const auto& [size, laplace, rayleigh] : {std::tuple{2, 0.5, 0.146293},
                                                {4, 0.176195, 0.044727},
                                                {8, 0.054476, 0.012612},
                                                {16, 0.015373, 0.003373}}) {
    const auto distortion = [size = size](const LineLaw& law) {
      return optimize(Independent(law), {.size = size}).summary.distortion;
    };
    BOOST_CHECK_SMALL(distortion(laws::laplace(3, std::sqrt(0.5))) - laplace, 5e-7);
    BOOST_CHECK_SMALL(distortion(laws::rayleigh()) - rayleigh, 5e-7);
  }
}

BOOST_AUTO_TEST_CASE(points_are_centroids_under_heavy_tails_and_at_singular_ends) {
  namespace math = boost::math;
  using Pair = std::array<long double, 2>;
  check_centroids(laws::gamma(0.3), [](long double x) {
    return Pair{math::gamma_q(0.3L, x), 0.3L * math::gamma_q(1.3L, x)};
  });
  check_centroids(laws::beta(0.5, 0.5), [](long double x) {
    return Pair{math::ibetac(0.5L, 0.5L, x), math::ibetac(1.5L, 0.5L, x) / 2};
  });
  check_centroids(laws::exponential(2), [](long double x) {
    return Pair{std::exp(-2 * x), (x + 0.5L) * std::exp(-2 * x)};
  });
  check_centroids(laws::lognormal(0, 2), [](long double x) {
    const long double root = std::sqrt(8.0L);
    return Pair{std::erfc(std::log(x) / root) / 2,
                std::exp(2.0L) * std::erfc((std::log(x) - 4) / root) / 2};
  });
  check_centroids(
      laws::student(2.5),
      [](long double x) {
        const long double share = 2.5L / (2.5L + x * x);
        return Pair{math::ibeta(1.25L, 0.5L, share) / 2,
                    std::sqrt(2.5L) / 1.5L * std::pow(share, 0.75L) / math::beta(1.25L, 0.5L)};
      },
      true);
}

// The two halves of the logistic law have their means at ±2 log 2.
BOOST_AUTO_TEST_CASE(a_users_law_may_come_from_boost) {
  const boost::math::logistic logistic(3);
  const Independent law({"logistic", pointwise([=](double x) { return pdf(logistic, x); }),
                         pointwise([=](double share) { return quantile(logistic, share); })});
  const auto [grid, summary] = optimize(law, {.size = 2});
  BOOST_CHECK(summary.method == Method::newton && summary.standard_error == 0);
  BOOST_CHECK_CLOSE(grid.points()(1, 0), 3 + 2 * std::numbers::ln2, 1e-10);
}

// With k points in the first block, the distortion is (0.9/k² + 0.1/(N - k)²)/12.
BOOST_AUTO_TEST_CASE(a_law_with_jumps_and_a_gap_gets_its_global_optimum) {
  for (const int size : {2, 3, 10, 50}) {
    double least = 1;
    for (int k = 1; k < size; ++k)
      least = std::min(least, (0.9 / (k * k) + 0.1 / ((size - k) * (size - k))) / 12);
    BOOST_CHECK_CLOSE(optimize(Independent(two_blocks()), {.size = size}).summary.distortion, least,
                      1e-8);
  }
}

BOOST_AUTO_TEST_CASE(any_grid_on_the_line_is_measured_exactly) {
  const Evaluation found = evaluate(column({3, 1, -5, 1}), Independent(laws::exponential()));
  BOOST_CHECK(found.grid.weights().isApprox(Vector{{std::exp(-2), 1 - std::exp(-2), 0, 0}}, 1e-12));
  BOOST_CHECK_CLOSE(found.distortion, 1 - 4 * std::exp(-2), 1e-10);
  BOOST_CHECK_CLOSE(found.variance, 1, 1e-10);
  // Most of this variance lies where no sample would reach.
  BOOST_CHECK_CLOSE(evaluate(column({0}), Independent(laws::student(2.01))).distortion, 201, 1e-6);
}

BOOST_AUTO_TEST_CASE(coordinates_are_independent) {
  for (const auto& [law, mean, variance] : {std::tuple{laws::gamma(2, 3), 6.0, 18.0},
                                            {laws::beta(1, 3), 0.25, 0.0375},
                                            {laws::student(9), 0.0, 9.0 / 7},
                                            {laws::exponential(4), 0.25, 0.0625}}) {
    const auto [grid, summary] = optimize(Independent(law, 3), {.size = 1});
    BOOST_CHECK_SMALL((grid.points().array() - mean).abs().maxCoeff(), 0.02 * std::sqrt(variance));
    BOOST_CHECK_CLOSE(summary.distortion, 3 * variance, 2);
  }
  const double product =
      2 * optimize(Independent(laws::lognormal()), {.size = 6}).summary.distortion;
  BOOST_CHECK_LT(optimize(Independent(laws::lognormal(), 2), {.size = 36}).summary.distortion,
                 product);
}

// The outer cells weigh less than 10⁻⁵.
BOOST_AUTO_TEST_CASE(anneal_places_the_points_of_a_long_tail) {
  const Independent law(laws::lognormal());
  const Points points = optimize(law, {.size = 40, .method = Method::anneal}).grid.points();
  BOOST_CHECK_CLOSE(evaluate(points, law).distortion,
                    optimize(law, {.size = 40}).summary.distortion, 1);
}

BOOST_AUTO_TEST_CASE(infinite_moments_and_bad_laws_are_refused) {
  const auto run = [](const LineLaw& law, double power = 2) {
    return optimize(Independent(law), {.size = 3, .effort = Effort::quick, .power = power});
  };
  CHECK_REFUSED(run(laws::student(2)), "infinite from order 2,");
  CHECK_REFUSED(run(laws::student(2.5), 3), "infinite from order 2.5,");
  CHECK_REFUSED(evaluate(Points::Zero(1, 2), Independent(laws::student(1.5), 2)), "infinite");
  CHECK_REFUSED(run(pareto(2)), "infinite from order 2,");
  BOOST_CHECK_CLOSE(optimize(Independent(pareto(3)), {.size = 1}).summary.distortion, 0.75, 1e-9);
  BOOST_CHECK_EQUAL(run(laws::student(2), 1).grid.size(), 3);
  CHECK_REFUSED(laws::gamma(0), "shape of gamma must be positive");
  CHECK_REFUSED(laws::laplace(std::nan("")), "location of laplace must be finite");
  CHECK_REFUSED(run(laws::lognormal(400)), "above 1e150");
  CHECK_REFUSED(run(laws::laplace(1, 1e-20)), "by too little");
  LineLaw law = two_blocks();
  law.density = pointwise([](double /*x*/) { return 1; });
  CHECK_REFUSED(run(law), "adds up to 10 ");
  law.density = pointwise([](double x) { return 1 - x; });
  CHECK_REFUSED(run(law), "the density of the law 'blocks' is -");
  law.quantile = {};
  CHECK_REFUSED(run(law), "needs a density and a quantile");
}

BOOST_AUTO_TEST_SUITE_END()
