// newton, swap, powers other than 2, and starts.

#include <numbers>

#include "helpers.hpp"
#include "quantree/quantization/optimize.hpp"

using namespace quantree;
using namespace quantree::test;

BOOST_AUTO_TEST_SUITE(methods_test)

// The figures are those of Max's table (1960), to more digits.
BOOST_AUTO_TEST_CASE(newton_reaches_the_known_optima) {
  const std::vector<std::pair<Size, double>> optima{{1, 1},         {2, 0.3633802}, {3, 0.1901740},
                                                    {4, 0.1174818}, {8, 0.0345478}, {16, 0.0095010},
                                                    {32, 0.0025047}};
  for (const auto& [size, optimum] : optima) {
    const Summary summary = optimize(Gaussian(1), {.size = size}).summary;
    BOOST_CHECK(summary.method == Method::newton && summary.standard_error == 0);
    BOOST_CHECK_SMALL(summary.distortion - optimum, 6e-8);
  }
  const Points eight = optimize(Gaussian(1), {.size = 8}).grid.points();
  BOOST_CHECK_SMALL((eight.bottomRows(4) - column({0.245094, 0.756005, 1.343909, 2.151946})).norm(),
                    2e-6);
  const Grid two = optimize(Gaussian(Vector{{5}}, Points{{9}}), {.size = 2}).grid;
  BOOST_CHECK_CLOSE(two.points()(1, 0), 5 + 3 * std::sqrt(2 / std::numbers::pi), 1e-13);
  const auto [grid, summary] = optimize(Uniform(1), {.size = 5});
  BOOST_CHECK_CLOSE(summary.distortion, 1.0 / 300, 1e-12);
  BOOST_CHECK(grid.points().isApprox(column({0.1, 0.3, 0.5, 0.7, 0.9})));
}

BOOST_AUTO_TEST_CASE(newton_is_stationary_far_into_the_tails) {
  for (const Size size : {5, 77, 1000, 10000}) {
    const auto [grid, summary] = optimize(Gaussian(1), {.size = size});
    const auto edge = [&, &x = grid.points()](Size i) -> long double {
      return i == size ? INFINITY : (static_cast<long double>(x(i - 1, 0)) + x(i, 0)) / 2;
    };
    const long double root = std::sqrt(2.0L);
    long double worst = 0;
    for (Size i = size / 2; i < size; ++i) {
      const long double a = edge(i);
      const long double b = edge(i + 1);
      const long double weight = (std::erfc(a / root) - std::erfc(b / root)) / 2;
      const long double moment = (std::exp(-a * a / 2) - std::exp(-b * b / 2)) *
                                 std::numbers::inv_sqrtpi_v<long double> / root;
      worst = std::max({worst, std::abs(moment / weight - grid.points()(i, 0)),
                        std::abs(grid.weights()[i] / weight - 1)});
    }
    BOOST_CHECK_SMALL(worst, 1e-14L);
    BOOST_CHECK_CLOSE(
        grid.expectation([](const auto& x) { return x[0] * x[0]; }) + summary.distortion, 1, 1e-11);
  }
}

BOOST_AUTO_TEST_CASE(power_1_gives_medians) {
  const Data data(column({0, 1, 7, 100, 104, 105, 130, 160}));
  for (const Method method : {Method::lloyd, Method::swap}) {
    const Points points = optimize(data, {.size = 2, .method = method, .power = 1}).grid.points();
    BOOST_CHECK(points.minCoeff() == 1 && points.maxCoeff() == 105);
  }
  constexpr double kQuartile = 0.6744897501960817;  // The median of |X|.
  for (const Method method : {Method::anneal, Method::lloyd, Method::clvq}) {
    const Points points =
        optimize(Gaussian(1), {.size = 2, .method = method, .power = 1, .samples = 500000})
            .grid.points();
    BOOST_CHECK_SMALL(points.maxCoeff() - kQuartile, 0.015);
    BOOST_CHECK_SMALL(points.minCoeff() + kQuartile, 0.015);
  }
}

BOOST_AUTO_TEST_CASE(other_powers_give_p_centres) {
  // 8·|c|⁴ + |3 - c|⁴ is least at c = 1.
  const Data data(column({0, 3}), Vector{{8, 1}});
  for (const Method method : {Method::anneal, Method::lloyd, Method::clvq, Method::swap}) {
    const Size samples = method == Method::anneal || method == Method::clvq ? 400000 : 0;
    const Result result =
        optimize(data, {.size = 1, .method = method, .power = 4, .samples = samples});
    BOOST_CHECK_CLOSE(result.grid.points()(0, 0), 1, samples > 0 ? 3 : 1e-3);
  }
  // The point nearest in total to the corners of a convex quadrilateral is where its diagonals
  // cross.
  const Data corners(Points{{0, 0}, {4, 4}, {0, 2}, {2, 0}});
  BOOST_CHECK(
      optimize(corners, {.size = 1, .power = 1}).grid.points().isApprox(Points{{1, 1}}, 1e-4));
  BOOST_CHECK_CLOSE(
      optimize(Uniform(1), {.size = 4, .power = 3, .samples = 400000}).summary.distortion,
      1.0 / (4 * 512), 0.3);
}

BOOST_AUTO_TEST_CASE(swap_finds_planted_clusters_that_lloyd_misses) {
  Random random(1);
  for (const Size each : {20, 1500}) {  // The second table is large enough to be sampled.
    constexpr Size kClusters = 30;
    Points rows = gaussian_points(kClusters * each, 2, random);
    double optimum = 0;
    for (Size c = 0; c < kClusters; ++c) {
      auto cluster = rows.middleRows(c * each, each);
      optimum += (cluster.rowwise() - cluster.colwise().mean()).squaredNorm();
      cluster.rowwise() += 20 * Eigen::RowVector2i(c % 6, c / 6).cast<double>();
    }
    const Data data(rows);
    OptimizeOptions options{.size = kClusters, .start = rows.topRows(kClusters)};
    BOOST_CHECK_CLOSE(optimize(data, options).summary.sse, optimum, 1e-9);
    options.method = Method::lloyd;
    BOOST_CHECK_GT(optimize(data, options).summary.sse, 2 * optimum);
  }
}

BOOST_AUTO_TEST_CASE(starts_are_repaired_grown_and_polished) {
  for (const Method method : {Method::lloyd, Method::swap}) {
    const auto [grid, summary] = optimize(
        Data(column({0, 1, 10, 11})), {.size = 3, .method = method, .start = column({0, 10, 500})});
    BOOST_CHECK(grid.size() == 3 && grid.weights().minCoeff() > 0 && summary.sse == 0.5);
  }
  for (const Points& start :
       {Points{{0.2, 0.3}}, Points{{0.2, 0.3}, {0.2, 0.3}, {9, 9}, {0.8, 0.6}}}) {
    const Result result = optimize(Uniform(2), {.size = 4, .start = start, .samples = 400000});
    BOOST_CHECK_CLOSE(result.summary.distortion, 1.0 / 24, 0.15);
  }
  CHECK_REFUSED(optimize(Uniform(2), {.size = 1, .start = Points::Zero(2, 2)}),
                "more than the size");
  CHECK_REFUSED(optimize(Uniform(2), {.size = 1, .start = Points::Zero(1, 3)}), "dimension 3");
  CHECK_REFUSED(optimize(Uniform(2), {.size = 1, .method = Method::newton}), "dimension 1");
  CHECK_REFUSED(optimize(Uniform(2), {.size = 1, .method = Method::swap}), "needs data");
}

BOOST_AUTO_TEST_SUITE_END()
