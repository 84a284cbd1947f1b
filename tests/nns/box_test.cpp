// The parts of the box tree that small batches never use: sorted queries and packets, long lists
// of results, and deeply nested grids.

#include <functional>

#include "plain_search.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

void check_large_batch(const std::function<Points(Points)>& shape, Size dim) {
  Random random(dim);
  const Points points = shape(gaussian_points(700, dim, random));
  const Points queries = shape(gaussian_points(1700, dim, random));
  const NeighborLists ranks = rank_plainly(points, queries);
  BOOST_TEST_CONTEXT("d = " << dim) {
    for_each_simd_target([&] {
      check_index(*make_index(points, {.backend = "box", .leaf_size = dim % 2 * 11}), queries,
                  ranks, 2);
    });
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(box_test)

BOOST_AUTO_TEST_CASE(batches_in_packets) {
  for (const Size dim : {1, 2, 3, 4, 6, 11}) check_large_batch([](Points x) { return x; }, dim);
}

BOOST_AUTO_TEST_CASE(batches_among_ties_and_duplicates) {
  for (const Size dim : {2, 3}) {
    check_large_batch([](const Points& x) -> Points { return (3 * x).array().round(); }, dim);
    check_large_batch([](const Points& x) -> Points { return x.cwiseMax(0.5); }, dim);
  }
}

BOOST_AUTO_TEST_CASE(batches_where_the_density_leaps) {
  for (const Size dim : {2, 5})
    check_large_batch([](const Points& x) -> Points { return (40 * x).array().exp(); }, dim);
}

BOOST_AUTO_TEST_CASE(long_lists) {
  Random random(5);
  for (const double pitch : {2.0, 1e9}) {
    const Points points = (pitch * gaussian_points(5000, 3, random)).array().round();
    const Points queries = pitch * gaussian_points(20, 3, random);
    const NeighborLists ranks = rank_plainly(points, queries);
    for_each_simd_target([&] {
      const auto index = make_index(points, {.backend = "box"});
      for (const Size k : {129, 1000, 5000})
        BOOST_CHECK(holds_first_of(index->nearest(queries, k), ranks));
      for (const double radius : {1.5 * pitch, 1e200}) check_radius(*index, queries, ranks, radius);
    });
  }
}

BOOST_AUTO_TEST_CASE(threads_build_the_same_tree) {
  Random random(6);
  Points points = gaussian_points(360'000, 3, random).array().cube();
  points.middleRows(5000, 9000).setOnes();
  const Points queries =
      points(Eigen::seqN(0, 8, 7000), Eigen::seqN(0, points.cols())).array() + 0.01;
  const NeighborLists ranks = rank_plainly(points, queries);
  std::vector<Size> work;
  for (const int threads : {1, 2}) {
    const auto index = make_index(points, {.backend = "box", .threads = threads});
    check_index(*index, queries, ranks);
    check_radius(*index, queries, ranks, 1.0);
    work.push_back(index->profile(points)->distances);
  }
  BOOST_CHECK_EQUAL(work[0], work[1]);
}

BOOST_AUTO_TEST_CASE(far_queries_and_equal_points_are_little_work) {
  Random random(7);
  Points points = gaussian_points(50'000, 3, random);
  points.topRows(25'000).setZero();
  const auto index = make_index(points, {.backend = "box"});
  const Points near = 1e-3 * gaussian_points(100, 3, random);
  const Points far = near.rowwise() + Eigen::RowVector3d(5e5, 4e6, 0);
  for (const Points& queries : {near, far})
    BOOST_CHECK_LT(index->profile(queries)->distances, 100 * 600);
}

BOOST_AUTO_TEST_CASE(pairs_are_listed_once) {
  Random random(8);
  const Points points = (4 * gaussian_points(1200, 2, random)).array().round();
  NeighborLists expected = cut_at(rank_plainly(points, points), 2);
  for (Size q = 0; q < points.rows(); ++q)
    std::erase_if(expected[q], [&](Neighbor n) { return n.index <= q; });
  for (const std::string& backend : backend_names(2))
    BOOST_CHECK(lists_of(make_index(points, {.backend = backend})->pairs_within(2)) == expected);
}

BOOST_AUTO_TEST_SUITE_END()
