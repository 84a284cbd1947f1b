#include <array>
#include <set>

#include "cell_sums.hpp"
#include "helpers.hpp"
#include "principal_axis.hpp"
#include "seeding.hpp"

using namespace quantree;
using namespace quantree::test;

BOOST_AUTO_TEST_SUITE(sums_test)

BOOST_AUTO_TEST_CASE(centroids_are_weighted_and_precise_far_from_the_origin) {
  const Points points = column({1e15 + 1, 1e15 + 5, 7});
  Points sites = column({1e15, 0, 99});
  const std::array<std::int32_t, 3> cells{0, 0, 1};
  const std::array<double, 3> distances{1, 25, 49};
  const std::array<double, 3> weights{3, 1, 2};
  CellSums sums(3, 1);
  sums.add(rows_of(sites), {rows_of(points), cells.data(), distances.data(), weights.data()});
  BOOST_CHECK_EQUAL(sums.total_weight(), 6);
  BOOST_CHECK_EQUAL(sums.total_error(), 3 + 25 + 98);
  sums.move_to_centroids(sites.data());
  BOOST_CHECK(sites == column({1e15 + 2, 7, 99}));
}

BOOST_AUTO_TEST_CASE(seeding_takes_each_distinct_row_once) {
  const Points points = column({0, 0, 4, 4, 9});
  for (int seed = 0; seed < 20; ++seed) {
    Random random(seed);
    std::multiset<double> values;
    for (const Size row : seed_by_distance(rows_of(points), 5, random)) {
      values.insert(points(row, 0));
    }
    BOOST_CHECK((values == std::multiset<double>{0, 4, 9}));
  }
}

BOOST_AUTO_TEST_CASE(streams_are_uniform_and_unrelated) {
  constexpr int kStreams = 100000;
  double sum = 0;
  double product = 0;
  for (int stream = 0; stream < kStreams; ++stream) {
    const double x = Random(1, stream).uniform() - 0.5;
    sum += x;
    product += x * (Random(1, stream + 1).uniform() - 0.5);
  }
  BOOST_CHECK_SMALL(sum / kStreams, 4 / std::sqrt(12.0 * kStreams));
  BOOST_CHECK_SMALL(product / kStreams, 4 / std::sqrt(144.0 * kStreams));
}

BOOST_AUTO_TEST_CASE(the_principal_axis_of_a_thin_cloud_is_its_length) {
  const Points cloud{{3, 4}, {-3, -4}, {-0.8, 0.6}, {0.8, -0.6}};
  for (const double scale : {1e-150, 1.0, 1e149}) {
    const Vector axis = principal_axis(cloud * scale);
    BOOST_CHECK_CLOSE(std::abs(0.6 * axis[0] + 0.8 * axis[1]), 1, 1e-10);
  }
}

BOOST_AUTO_TEST_SUITE_END()
