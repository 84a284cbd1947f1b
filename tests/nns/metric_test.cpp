// Every metric, open and periodic, under every SIMD target, against a plain loop.

#include "quantree/nns/metric_index.hpp"

#include <algorithm>
#include <numeric>

#include "helpers.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

constexpr double kInf = std::numeric_limits<double>::infinity();

double raised(double x, double p) {
  return p == 1 || p == kInf ? x : p == 2 ? x * x : std::pow(x, p);
}

double rooted(double x, double p) {
  return p == 1 || p == kInf ? x : p == 2 ? std::sqrt(x) : std::pow(x, 1 / p);
}

/// The sum of gap^p for each query and point.
Points plain_powers(const Points& points, const Points& queries, const Vector& periods, double p) {
  Points powers = Points::Zero(queries.rows(), points.rows());
  for (Size q = 0; q < queries.rows(); ++q) {
    for (Size i = 0; i < points.rows(); ++i) {
      for (Size j = 0; j < points.cols(); ++j) {
        const double period = periods.size() > 0 ? periods[j] : 0;
        double x = queries(q, j);
        if (period > 0) x -= period * std::floor(x / period);
        double gap = std::abs(x - points(i, j));
        if (period > 0 && gap > period / 2) gap = period - gap;
        powers(q, i) = p == kInf ? std::max(powers(q, i), gap) : powers(q, i) + raised(gap, p);
      }
    }
  }
  return powers;
}

void check_nearest(const MetricIndex& index, const Points& queries, const Points& powers,
                   double p) {
  for (const auto& [k, radius] : {std::pair<Size, double>{1, kInf}, {7, kInf}, {70, 0.5}}) {
    const MetricNeighbors found = index.nearest(queries, k, {p}, radius);
    for (Size q = 0; q < queries.rows(); ++q) {
      std::vector<int> order(powers.cols());
      std::iota(order.begin(), order.end(), 0);
      std::ranges::stable_sort(order, {}, [&](int i) { return powers(q, i); });
      for (Size rank = 0; rank < k; ++rank) {
        const bool filled = rank < powers.cols() && powers(q, order[rank]) <= raised(radius, p);
        BOOST_REQUIRE_EQUAL(found.indices(q, rank), filled ? order[rank] : -1);
        BOOST_REQUIRE_EQUAL(found.distances(q, rank),
                            filled ? rooted(powers(q, order[rank]), p) : kInf);
      }
    }
  }
}

void check_balls(const MetricIndex& index, const Points& queries, const Points& powers, double p) {
  std::vector<double> radii(queries.rows());
  for (Size q = 0; q < queries.rows(); ++q)
    radii[q] = q == 0 ? kInf : static_cast<double>(q % 9) / 8;
  const IndexLists lists = index.within(queries, radii, {p});
  const std::vector<Size> counts = index.count_within(queries, radii, {p});
  std::vector<int> indices;
  std::vector<double> distances;
  for (Size q = 0; q < queries.rows(); ++q) {
    for (int i = 0; i < powers.cols(); ++i) {
      if (powers(q, i) > raised(radii[q], p)) continue;
      indices.push_back(i);
      distances.push_back(rooted(powers(q, i), p));
    }
    BOOST_REQUIRE_EQUAL(lists.offsets[q + 1], std::ssize(indices));
    BOOST_REQUIRE_EQUAL(lists.offsets[q + 1] - lists.offsets[q], counts[q]);
  }
  BOOST_CHECK(lists.indices == indices);
  BOOST_CHECK(std::ranges::equal(index.distances(queries, lists, {p}), distances));
}

void check_bins(const MetricIndex& index, const Points& queries, const Points& powers, double p) {
  std::vector<double> weights(powers.cols());
  std::iota(weights.begin(), weights.end(), -3);
  for (const int bins : {1, 6, 200}) {
    std::vector<double> radii(bins);
    for (int bin = 0; bin < bins; ++bin) radii[bin] = 1.5 * (bin + 1) / bins;
    Vector expected = Vector::Zero(bins + 1);
    for (Size i = 0; i < powers.size(); ++i) {
      const auto limit = [&](double radius) { return raised(radius, p); };
      expected[std::ranges::lower_bound(radii, powers.data()[i], {}, limit) - radii.begin()] +=
          2 * weights[i % powers.cols()];
    }
    BOOST_CHECK(index.count_pairs(queries, radii, {p}, std::vector(queries.rows(), 2.0), weights) ==
                expected.head(bins));
  }
}

/// In the box from 0 to 2. With `steps`, on a lattice, which gives ties and duplicates.
Points in_box(Size count, Size dim, double steps, Random& random) {
  Points points(count, dim);
  for (double& x : points.reshaped()) x = 2 * random.uniform();
  return steps > 0 ? Points((points.array() * steps).floor() / steps) : points;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(metric_test)

BOOST_AUTO_TEST_CASE(every_search_equals_a_plain_loop) {
  Random random(5);
  for (const auto& [size, dim, steps] : {std::tuple<Size, Size, double>{600, 1, 2},
                                         {700, 2, 0},
                                         {900, 3, 4},
                                         {3, 2, 0},
                                         {150, 18, 0}}) {
    const Points points = in_box(size, dim, steps, random);
    const Points queries = (3 * in_box(size == 3 ? 600 : 30, dim, 2 * steps, random)).array() - 2;
    Vector mixed = Vector::Constant(dim, 2);
    mixed[dim - 1] = 0;
    for (const Vector& periods : {Vector(), Vector(Vector::Constant(dim, 2)), mixed}) {
      const MetricIndex index(points, periods);
      for (const double p : {1.0, 1.5, 2.0, 3.0, kInf}) {
        BOOST_TEST_INFO_SCOPE("d = " << dim << ", p = " << p << ", periods "
                                     << periods.transpose());
        const Points powers = plain_powers(points, queries, periods, p);
        for_each_simd_target([&] {
          check_nearest(index, queries, powers, p);
          check_balls(index, queries, powers, p);
          check_bins(index, queries, powers, p);
        });
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(pairs_reach_across_the_faces_of_the_box) {
  const IndexLists pairs = MetricIndex(column({9.5, 5, 0.25, 0}), Vector{{10.0}}).pairs_within(0.5);
  BOOST_CHECK(pairs.offsets == std::vector<Size>({0, 1, 1, 2, 2}));
  BOOST_CHECK(pairs.indices == std::vector<int>({3, 3}));
}

BOOST_AUTO_TEST_CASE(no_points_and_bad_input) {
  BOOST_CHECK_EQUAL(MetricIndex(Points(0, 1)).nearest(column({1}), 2).indices(0, 1), -1);
  CHECK_REFUSED(MetricIndex(column({0, 1}), Vector{{1.0}}), "row 2, column 1");
  const MetricIndex index(column({0, 1e4}));
  CHECK_REFUSED(index.nearest(column({1}), 1, {0.5}), "p must be at least 1");
  CHECK_REFUSED(index.nearest(column({1}), 2, {100}), "overflow");
  CHECK_REFUSED(index.within(column({1}), std::array{1e5}, {100}), "overflow");
  BOOST_CHECK_EQUAL(index.count_within(column({1}), std::array{2.0}, {100})[0], 1);
  CHECK_REFUSED(index.nearest(column({kInf}), 1, {1}), "finite");
  CHECK_REFUSED(index.within(column({1}), std::array{1.0, 2.0}), "2 radii");
  CHECK_REFUSED(index.count_pairs(column({1}), std::array{2.0, 1.0}), "must not fall");
}

// In so many dimensions the Euclidean searches go to the scan, which takes one radius at a time.
BOOST_AUTO_TEST_CASE(wide_floats_with_a_radius_for_each_query) {
  Random random(11);
  const Matrix<float> floats = gaussian_points(700, 40, random).cast<float>();
  const Points points = floats.cast<double>();
  const Points queries = gaussian_points(150, 40, random);
  const MetricIndex index(floats);
  std::vector<double> radii(queries.rows());
  for (const double p : {2.0, 1.0}) {
    const Points powers = plain_powers(points, queries, {}, p);
    for (Size q = 0; q < queries.rows(); ++q)
      radii[q] = rooted(powers(q, q), p) * (q % 3 == 0 ? 0.9 : 1);
    const IndexLists lists = index.within(queries, radii, {p});
    const std::vector<Size> counts = index.count_within(queries, radii, {p});
    for (Size q = 0; q < queries.rows(); ++q) {
      std::vector<std::int32_t> expected;
      for (std::int32_t i = 0; i < points.rows(); ++i) {
        if (powers(q, i) <= raised(radii[q], p)) expected.push_back(i);
      }
      BOOST_CHECK(std::ranges::equal(std::span(lists.indices).subspan(lists.offsets[q], counts[q]),
                                     expected));
      BOOST_CHECK_EQUAL(lists.offsets[q + 1] - lists.offsets[q], counts[q]);
    }
    check_nearest(index, queries, powers, p);
    std::array<std::int32_t, 3> indices{};
    std::array<double, 3> distances{};
    index.nearest_to(std::span(queries.data(), 40), indices, distances, p);
    BOOST_CHECK_EQUAL(distances[0], rooted(powers.row(0).minCoeff(), p));
    BOOST_CHECK_EQUAL(powers(0, indices[0]), powers.row(0).minCoeff());
  }
  const Points among = plain_powers(points, points, {}, 2);
  const Size close = (among.array() <= 7.0 * 7.0).count();
  BOOST_CHECK_EQUAL(std::ssize(index.pairs_within(7).indices), (close - points.rows()) / 2);
}

BOOST_AUTO_TEST_SUITE_END()
