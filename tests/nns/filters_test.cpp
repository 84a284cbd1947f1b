// Each filter at the edge of its allowance: on points whose distances differ by less than it can
// resolve, at every scale of that difference, and where its rounding errors all point one way.

#include "brute/codes.hpp"
#include "brute/cost.hpp"
#include "plain_search.hpp"
#include "projected/projection.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

/// Points around each query, at distances of `radius` that differ by a share from 10^-1 to 10^-15.
/// With fewer `axes` than dimensions, they lie in a space of that many.
Points shells_around(const Points& queries, Size each, double radius, const Points& axes,
                     Random& random) {
  Points points =
      (gaussian_points(each * queries.rows(), axes.rows(), random) * axes).rowwise().normalized();
  for (Size i = 0; i < points.rows(); ++i) {
    const Size q = i % queries.rows();
    const double spread = std::pow(0.1, 1 + q % 15) * random.uniform();
    points.row(i) = queries.row(q) + radius * (1 + spread) * points.row(i);
  }
  return points;
}

void check_filter(const std::string& backend, const Points& points, const Points& queries) {
  const NeighborLists ranks = rank_plainly(points, queries);
  BOOST_TEST_CONTEXT(backend << ", d = " << points.cols()) {
    for_each_simd_target(
        [&] { check_index(*make_index(points, {.backend = backend}), queries, ranks); });
  }
}

/// The row that a code stands for, in its frame.
Eigen::RowVectorXd decoded(const brute::Codes& codes, Size row, Size dim) {
  Eigen::RowVectorXd values(dim);
  for (Size j = 0; j < dim; ++j) {
    const Size at = codes.offset_of(row) + j / 2 * 2 * kBlock + j % 2;
    values[j] =
        double{codes.steps[row]} * (codes.fine != nullptr ? codes.fine[at] : codes.coarse[at]);
  }
  return values;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(filters_test)

BOOST_AUTO_TEST_CASE(a_code_is_within_its_error_and_the_error_is_tight) {
  Random random(1);
  for (const Size dim : {1, 7, 64, 2500}) {
    Points points = gaussian_points(45, dim, random).array().cube();
    points.row(3) *= 1e9;
    points.row(4).setConstant(50);
    const brute::CodeFrame frame(rows_of(points));
    for (const auto width : {brute::CodeWidth::coarse_8_bits, brute::CodeWidth::fine_16_bits}) {
      for_each_simd_target([&] {
        const brute::Codes codes(points.rows(), dim, width);
        codes.encode(frame, rows_of(points));
        for (Size i = 0; i < points.rows(); ++i) {
          const auto centre = Eigen::RowVectorXd::Map(frame.centre.data(), dim);
          const Eigen::RowVectorXd code = decoded(codes, i, dim);
          const double error = ((points.row(i) - centre) * frame.scale - code).norm();
          BOOST_CHECK_LE(error, codes.errors[i]);
          BOOST_CHECK_LE(codes.errors[i], 1.02 * error + 0.02 * std::sqrt(dim) * codes.steps[i]);
          BOOST_CHECK_LE(codes.squared_lengths[i], code.squaredNorm());
          BOOST_CHECK_GE(codes.squared_lengths[i], 0.99999 * code.squaredNorm());
        }
      });
    }
  }
}

BOOST_AUTO_TEST_CASE(the_scan_among_near_ties) {
  Random random(2);
  for (const Size dim : {1, 2, 9, 40, 1100}) {
    for (const double radius : {1.0, 1e-3}) {
      const Points queries = gaussian_points(dim > 100 ? 8 : 30, dim, random);
      check_filter("brute", shells_around(queries, 14, radius, Points::Identity(dim, dim), random),
                   queries);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_scan_in_lanes_among_near_ties) {
  Random random(6);
  for (const Size dim : {1, 3, 10}) {
    for (const double radius : {0.05, 1e-3, 1e-5}) {
      const Points queries = gaussian_points(120, dim, random);
      for (const Size each : {2, 5}) {
        const Points points =
            shells_around(queries, each, radius, Points::Identity(dim, dim), random);
        BOOST_REQUIRE(brute::QueryTimes(points.rows(), dim, 120, 2).in_lanes <=
                      brute::QueryTimes(points.rows(), dim, 120, 2).best());
        check_filter("brute", points, queries);
      }
    }
  }
}

// A table this large is rounded chunk by chunk for a batch, and shared between the threads. Single
// queries get its coarse codes, and then fine ones if many points tie.
BOOST_AUTO_TEST_CASE(the_scan_of_a_large_table) {
  constexpr Size kDim = 130;
  Random random(3);
  const Points queries = gaussian_points(15, kDim, random);
  for (const Size each : {20, 1100}) {
    Points points = gaussian_points(16'500, kDim, random);
    points(Eigen::seqN(0, 15 * each, 1100 / each), Eigen::seqN(0, kDim)) =
        shells_around(queries, each, 2, Points::Identity(kDim, kDim), random);
    const NeighborLists ranks = rank_plainly(points, queries);
    for_each_simd_target(
        [&] { check_index(*make_index(points, {.backend = "brute"}), queries, ranks, 2); });
  }
}

BOOST_AUTO_TEST_CASE(projections_among_near_ties) {
  Random random(4);
  for (const Size rank : {1, 3, 20}) {
    // The points lie in the space of the axes, so the bounds are as tight as they can be.
    const Points axes = gaussian_points(rank, 50, random);
    for (const double radius : {1.0, 1e-9}) {
      const Points queries = gaussian_points(30, rank, random) * axes;
      const Points points = shells_around(queries, 25, radius, axes, random);
      if (rank < 20) BOOST_CHECK_EQUAL(projected::Projection(rows_of(points)).axes, rank);
      check_filter("projected", points, queries);
    }
  }
}

BOOST_AUTO_TEST_CASE(lanes_among_near_ties) {
  Random random(5);
  for (const Size dim : {1, 2, 3, 4}) {
    // The smaller the shells, the more of their detail is lost to the width of a packet.
    for (const double radius : {1e-2, 1e-4, 1e-6}) {
      const Points queries = gaussian_points(450, dim, random);
      check_filter("box", shells_around(queries, 3, radius, Points::Identity(dim, dim), random),
                   queries);
    }
  }
}

BOOST_AUTO_TEST_CASE(lanes_on_a_regular_grid) {
  for (const double pitch : {1.0, 0.1}) {
    Points points(12 * 12 * 12, 3);
    for (Size i = 0; i < points.rows(); ++i) {
      const Size place = i * 701 % points.rows();
      points.row(i) =
          pitch * Eigen::RowVector3<Size>(place % 12, place / 12 % 12, place / 144).cast<double>();
    }
    const NeighborLists ranks = rank_plainly(points, points);
    for_each_simd_target([&] {
      const auto index = make_index(points, {.backend = "box"});
      for (const Size k : {1, 2, 7, 8, 16, 27, 32, 33})
        BOOST_CHECK_MESSAGE(holds_first_of(index->nearest(points, k), ranks), "k = " << k);
    });
  }
}

#ifdef __SSE__
// PyTorch can set this mode, and so can any library that was built with -ffast-math.
BOOST_AUTO_TEST_CASE(no_filter_needs_subnormal_numbers) {
  constexpr unsigned kFlushSubnormals = 0x8040;
  Random random(7);
  const Points points = (9 * gaussian_points(300, 2, random)).array().round();
  const unsigned mode = __builtin_ia32_stmxcsr();
  __builtin_ia32_ldmxcsr(mode | kFlushSubnormals);
  for (const std::string backend : {"box", "brute", "projected"}) {
    const NeighborLists ranks = rank_plainly(points, points);
    check_index(*make_index(points, {.backend = backend, .threads = 1}), points, ranks);
  }
  __builtin_ia32_ldmxcsr(mode);
}
#endif

BOOST_AUTO_TEST_SUITE_END()
