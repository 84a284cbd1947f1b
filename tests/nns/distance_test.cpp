// DistanceIndex, against the textbook formulas.

#include <numbers>

#include "helpers.hpp"
#include "quantree/nns/distance_index.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

double by_formula(DistanceKind kind, const Eigen::RowVectorXd& a, const Eigen::RowVectorXd& b) {
  if (kind == DistanceKind::euclidean) return (a - b).norm();
  if (kind == DistanceKind::manhattan) return (a - b).lpNorm<1>();
  if (kind == DistanceKind::chebyshev) return (a - b).lpNorm<Eigen::Infinity>();
  if (kind == DistanceKind::cosine) return 1 - a.dot(b) / a.norm() / b.norm();
  const double unit = kind == DistanceKind::earth ? std::numbers::pi / 180 : 1;
  const auto haversine = [&](double angle) { return std::pow(std::sin(unit * angle / 2), 2); };
  const double sum = haversine(a[0] - b[0]) +
                     std::cos(unit * a[0]) * std::cos(unit * b[0]) * haversine(a[1] - b[1]);
  return (kind == DistanceKind::earth ? 6371.0088 : 1) * 2 * std::asin(std::sqrt(sum));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(distance_test)

BOOST_AUTO_TEST_CASE(every_distance_has_its_formula_and_a_closed_ball) {
  using enum DistanceKind;
  Random random(5, 0);
  for (const DistanceKind kind : {euclidean, manhattan, chebyshev, cosine, haversine, earth}) {
    const Size dim = kind == haversine || kind == earth ? 2 : 5;
    const Points points =
        (kind == earth ? 80 : 1.5) * gaussian_points(300, dim, random).array().sin();
    const Points queries = gaussian_points(20, dim, random).array().sin();
    const DistanceIndex index(points, kind);
    const auto [indices, distances] = index.nearest(queries, 300);
    for (Size q = 0; q < queries.rows(); ++q) {
      BOOST_REQUIRE(std::ranges::is_sorted(distances.row(q)));
      for (Size rank = 0; rank < 300; ++rank) {
        const double truth = by_formula(kind, queries.row(q), points.row(indices(q, rank)));
        BOOST_REQUIRE_SMALL(distances(q, rank) - truth, 1e-11 * (1 + truth));
      }
      if (kind == euclidean) continue;  // Its radius is squared, as that of an Index is.
      const PointsRef query = queries.middleRows(q, 1);
      for (const Size count : {9, 10}) {
        const double radius = count == 10 ? distances(q, 9) : std::nextafter(distances(q, 9), 0);
        const DistanceLists list = index.within(query, radius);
        BOOST_REQUIRE(list.offsets[1] == count && index.count_within(query, radius)[0] == count);
        BOOST_CHECK(list.indices == indices.row(q).head(count).transpose());
        BOOST_CHECK(list.distances == distances.row(q).head(count).transpose());
        BOOST_CHECK_EQUAL((index.nearest(query, 12, 1, radius).indices.array() >= 0).count(),
                          count);
      }
    }
    BOOST_CHECK_EQUAL(2 * index.pairs_within(distances(0, 9)).indices.size() + 300,
                      index.within(points, distances(0, 9)).indices.size());
  }
}

BOOST_AUTO_TEST_CASE(tiny_rows_have_a_direction_and_bad_ones_are_refused) {
  const DistanceIndex index(Points{{1e-200, 0}, {0, -1e140}}, DistanceKind::cosine);
  BOOST_CHECK(index.nearest(Points{{0, 1}}, 2).distances == Points({{1, 2}}));
  CHECK_REFUSED(index.nearest(Points{{1, 1}, {0, 0}}), "row 2");
  CHECK_REFUSED(DistanceIndex(Points{{2, 0}}, DistanceKind::haversine), "in radians");
  CHECK_REFUSED(DistanceIndex(Points{{0, 0, 0}}, DistanceKind::earth), "two columns");
}

BOOST_AUTO_TEST_SUITE_END()
