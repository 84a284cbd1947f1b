// Exact integrals over the cells of a grid in the plane.

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <numbers>

#include "helpers.hpp"
#include "quantree/quantization/optimize.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

/// The mass of a cell, slice by slice. `between(x, low, high)` is the density of the slice at x.
template <class Between>
double sliced_mass(const Points& points, Size cell, double left, double right,
                   const Between& between) {
  const auto slice = [&](double x) {
    double low = -1e3;
    double high = 1e3;
    for (const auto& other : points.rowwise()) {
      const Eigen::RowVector2d normal = other - points.row(cell);
      const double room = normal.dot(other + points.row(cell)) / 2 - normal[0] * x;
      if (normal[1] > 0) high = std::min(high, room / normal[1]);
      if (normal[1] < 0) low = std::max(low, room / normal[1]);
    }
    return low < high ? between(x, low, high) : 0;
  };
  constexpr int kPanels = 60;
  const double width = (right - left) / kPanels;
  double mass = 0;
  for (int i = 0; i < kPanels; ++i) {
    mass += boost::math::quadrature::gauss_kronrod<double, 15>::integrate(
        slice, left + i * width, left + (i + 1) * width, 10, 1e-9);
  }
  return mass;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(plane_test)

BOOST_AUTO_TEST_CASE(weights_are_those_of_a_plain_quadrature) {
  Random random(1);
  const Points points = gaussian_points(12, 2, random);
  // Given x, y is normal with mean 0.6 x and deviation 0.8.
  const Vector normal =
      evaluate(points, Gaussian(Vector::Zero(2), Points{{1, 0.6}, {0.6, 1}})).grid.weights();
  const Vector flat = evaluate(points, Uniform(Vector{{-1, -2}}, Vector{{2, 1}})).grid.weights();
  for (Size i = 0; i < points.rows(); ++i) {
    const double of_normal = sliced_mass(points, i, -9, 9, [](double x, double low, double high) {
      const auto below = [&](double y) {
        return std::erfc((0.6 * x - y) / 0.8 / std::numbers::sqrt2) / 2;
      };
      return std::exp(-x * x / 2) / std::sqrt(2 * std::numbers::pi) * (below(high) - below(low));
    });
    const double of_flat = sliced_mass(points, i, -1, 2, [](double, double low, double high) {
      return std::max(0.0, std::min(high, 1.0) - std::max(low, -2.0)) / 9;
    });
    BOOST_CHECK_SMALL(normal[i] - of_normal, 1e-7);
    BOOST_CHECK_SMALL(flat[i] - of_flat, 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(distortions_are_the_closed_forms) {
  const double pi = std::numbers::pi;
  const double a = std::sqrt(2 / pi);
  const Evaluation four = evaluate(Points{{a, a}, {a, -a}, {-a, a}, {-a, -a}}, Gaussian(2));
  BOOST_CHECK_CLOSE(four.distortion, 2 - 4 / pi, 1e-11);
  BOOST_CHECK(four.standard_error == 0 && four.stationarity_gap < 1e-13);
  BOOST_CHECK_CLOSE(evaluate(Points{{0, 0}}, Gaussian(2), {.power = 1}).distortion,
                    std::sqrt(pi / 2), 1e-10);
  BOOST_CHECK_CLOSE(evaluate(Points{{0.25, 0.5}, {0.75, 0.5}}, Uniform(2)).distortion, 5.0 / 48,
                    1e-11);
}

BOOST_AUTO_TEST_CASE(an_optimised_grid_is_stationary) {
  const Gaussian round(2);
  const Gaussian slanted(Vector{{3, -1}}, Points{{4, 1.9}, {1.9, 1}});
  const Uniform box(Vector{{0, 0}}, Vector{{3, 1}});
  for (const Source* law : std::array<const Source*, 3>{&round, &slanted, &box}) {
    for (const Size size : {1, 10, 150}) {
      const Grid grid = optimize(*law, {.size = size, .samples = 20'000 * size}).grid;
      const Evaluation found = evaluate(grid.points(), *law);
      BOOST_CHECK_SMALL(grid.weights().sum() - 1, 1e-12);
      BOOST_CHECK_SMALL(found.stationarity_gap, 1e-8);
      BOOST_CHECK_CLOSE(found.intra_inertia + found.inter_inertia, found.variance, 1e-9);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
