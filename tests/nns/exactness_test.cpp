// Every backend in the table, under every SIMD target, against a plain loop, bit for bit.

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "plain_search.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

/// Each backend as it comes, and as a deep tree of small leaves.
std::vector<IndexOptions> variants(Size dim) {
  std::vector<IndexOptions> all{{.backend = "auto"}};
  for (const std::string& name : backend_names(dim)) {
    all.push_back({.backend = name, .threads = 1});
    all.push_back(
        {.backend = name, .leaf_size = 3, .branches = 9, .friends = Friends::fast, .threads = 2});
  }
  return all;
}

/// The backends named here answer queries without SIMD, so one target tests them.
bool has_kernels(const std::string& backend) {
  constexpr std::array kScalar{"pds", "sorted", "kd", "pat", "qtree-crude", "qtree-friends"};
  return std::ranges::find(kScalar, backend) == kScalar.end();
}

void check_backends(const Points& points, const Points& queries) {
  const NeighborLists ranks = rank_plainly(points, queries);
  for (const IndexOptions& options : variants(points.cols())) {
    BOOST_TEST_CONTEXT(fmt::format("{} with leaf size {}, d = {}, N = {}", options.backend,
                                   options.leaf_size, points.cols(), points.rows())) {
      const auto check = [&] { check_index(*make_index(points, options), queries, ranks); };
      has_kernels(options.backend) ? for_each_simd_target(check) : check();
    }
  }
}

using Shape = std::function<Points(Points)>;

/// Queries of the same shape as the points, some of the points themselves, midpoints of pairs, and
/// queries further and further outside.
Points queries_for(const Points& points, const Shape& shape, Random& random) {
  constexpr Size kEach = 9;
  const auto any = [&] { return points.row(static_cast<Size>(random() % points.rows())); };
  Points queries = shape(gaussian_points(8 * kEach, points.cols(), random));
  const Points directions = gaussian_points(kEach, points.cols(), random);
  const double width = points.maxCoeff() - points.minCoeff();
  for (Size i = 0; i < kEach; ++i) {
    queries.row(5 * kEach + i) = any();
    queries.row(6 * kEach + i) = (any() + any()) / 2;
    const double far = i == 0 ? 1e149 : std::min(1e148, width * std::pow(3.0, i * i - 1));
    queries.row(7 * kEach + i) = any() + far * directions.row(i);
  }
  return queries;
}

void check_shape(const Shape& shape, std::initializer_list<Size> dims = {1, 2, 3, 5, 9},
                 Size size = 900) {
  Random random(size);
  for (const Size dim : dims) {
    const Points points = shape(gaussian_points(size, dim, random));
    check_backends(points, queries_for(points, shape, random));
  }
}

Points unchanged(Points points) {
  return points;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(exactness_test)

BOOST_AUTO_TEST_CASE(every_dimension) {
  for (Size dim = 1; dim <= 20; ++dim) check_shape(unchanged, {dim}, 300 + dim);
  check_shape(unchanged, {100}, 300);
}

BOOST_AUTO_TEST_CASE(every_size) {
  for (const Size size : {1, 2, 3, 4, 5, 7, 15, 16, 17, 31, 32, 33, 63, 64, 65, 129, 257, 1025}) {
    check_shape(unchanged, {1, 2, 7}, size);
  }
  check_shape(unchanged, {2, 6}, 12000);
}

BOOST_AUTO_TEST_CASE(lattices_full_of_ties_and_duplicates) {
  for (const double pitch : {0.7, 3.0, 12.0}) {
    check_shape([&](const Points& x) -> Points { return (x * pitch).array().round(); });
  }
  check_shape([](const Points& x) -> Points { return x * 0; });
}

BOOST_AUTO_TEST_CASE(near_ties_that_float_cannot_separate) {
  check_shape([](const Points& x) -> Points { return (2 * x).array().round() + 1e-9 * x.array(); });
  check_shape([](const Points& x) -> Points { return x.rowwise().normalized(); });
}

BOOST_AUTO_TEST_CASE(collinear_and_flat_points) {
  check_shape([](const Points& x) -> Points { return x.col(0).replicate(1, x.cols()); });
  check_shape([](Points x) {
    x.col(0) *= 1e-9;
    return x;
  });
}

BOOST_AUTO_TEST_CASE(offsets) {
  for (const double offset : {1e9, -1e15}) {
    check_shape([&](const Points& x) -> Points { return x.array() + offset; });
  }
  check_shape(
      [](const Points& x) -> Points { return x.array() + 1e9 * (x.array() > 0.3).cast<double>(); });
}

BOOST_AUTO_TEST_CASE(scales) {
  // The three smallest make squared distances lose precision, and then vanish.
  for (const double scale : {1e-320, 1e-170, 1e-160, 1e-100, 1e-20, 1e20, 1e100, 1e148}) {
    check_shape([&](const Points& x) -> Points { return x * scale; }, {1, 2, 6}, 400);
  }
  check_shape([](const Points& x) -> Points { return (40 * x).array().exp(); });
}

BOOST_AUTO_TEST_CASE(one_far_outlier) {
  for (const double far : {1e6, 1e12, 1e30, 1e149}) {
    check_shape(
        [&](Points x) {
          x(x.rows() / 2, 0) = far;
          return x;
        },
        {1, 2, 6});
  }
}

BOOST_AUTO_TEST_CASE(floats_give_the_answers_of_their_doubles) {
  Random random(8);
  const std::vector<Shape> shapes{
      unchanged, [](const Points& x) -> Points { return (3 * x).array().round() * 0.1 + 1e4; },
      [](const Points& x) -> Points { return 1e-42 * x; },
      [](const Points& x) -> Points { return 3e38 * x.array().sin(); }};
  for (const Shape& shape : shapes) {
    for (const Size dim : {1, 3, 6, 21}) {
      const Matrix<float> wide = shape(gaussian_points(500, dim + 1, random)).cast<float>();
      const Points points = wide.leftCols(dim).cast<double>();
      const Points queries = queries_for(points, shape, random);
      const NeighborLists ranks = rank_plainly(points, queries);
      for (const std::string backend : {"auto", "box", "brute", "projected", "qtree"}) {
        BOOST_TEST_CONTEXT(backend << ", d = " << dim) {
          for_each_simd_target([&] {
            const auto index = make_float_index(wide.leftCols(dim), {.backend = backend});
            check_index(*index, queries, ranks);
            BOOST_CHECK(index->points() == points);
          });
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(an_index_of_floats_is_refitted_to_doubles) {
  Random random(9);
  const Matrix<float> floats = gaussian_points(900, 3, random).cast<float>();
  const Points moved = floats.cast<double>() + 0.01 * gaussian_points(900, 3, random);
  const Points queries = gaussian_points(300, 3, random);
  for (const std::string backend : {"auto", "box", "brute"}) {
    const auto index = make_float_index(floats, {.backend = backend});
    check_index(*index, queries, rank_plainly(floats.cast<double>(), queries));
    BOOST_REQUIRE(index->refit(moved));
    check_index(*index, queries, rank_plainly(moved, queries));
    BOOST_CHECK(index->points() == moved);
  }
}

BOOST_AUTO_TEST_CASE(refitted_indexes_stay_exact) {
  Random random(7);
  Size refits = 0;
  for (const IndexOptions& options : variants(3)) {
    for_each_simd_target([&] {
      Points points = gaussian_points(700, 3, random);
      const Points queries = gaussian_points(60, 3, random);
      const auto index = make_index(points, options);
      for (const double step : {0.01, 0.3, 3.0, 1e30}) {
        const Points moved = points + step * gaussian_points(700, 3, random);
        if (index->refit(moved)) {
          points = moved;
          ++refits;
        }
        check_index(*index, queries, rank_plainly(points, queries));
      }
    });
  }
  BOOST_CHECK_GT(refits, 0);
}

BOOST_AUTO_TEST_SUITE_END()
