// swap on long and awkward tables, and the passes under it.

#include "assign/hamerly.hpp"
#include "helpers.hpp"
#include "labels.hpp"
#include "methods/swap/coreset.hpp"
#include "rule_tables.hpp"
#include "runs.hpp"
#include "sources/subsets.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

double spread_of(const Points& rows) {
  return (rows.rowwise() - rows.colwise().mean()).squaredNorm();
}

Points student_rows(Size count, Random& random) {
  std::student_t_distribution<double> student(1.5);
  return Points::NullaryExpr(count, 2, [&] { return student(random); });
}

/// What scikit-learn does by default: greedy k-means++, then Lloyd.
double plain_kmeans(const Data& data, Size size, Random& random) {
  const Points& rows = data.rows();
  Points start = rows.topRows(size);
  const auto errors_with = [&](Size row) -> Vector {
    return (rows.rowwise() - rows.row(row)).rowwise().squaredNorm();
  };
  Vector errors = errors_with(0);
  for (Size i = 1; i < size; ++i) {
    std::discrete_distribution<Size> draw(errors.begin(), errors.end());
    const Size row =
        std::ranges::min({draw(random), draw(random), draw(random), draw(random)}, {},
                         [&](Size one) { return errors.cwiseMin(errors_with(one)).sum(); });
    errors = errors.cwiseMin(errors_with(row));
    start.row(i) = rows.row(row);
  }
  return optimize(data, {.size = size, .method = Method::lloyd, .start = start}).summary.sse;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(kmeans_test)

BOOST_AUTO_TEST_CASE(rare_far_groups_get_their_own_points) {
  Random random(1);
  Points rows = gaussian_points(60'000, 3, random);
  double optimum = spread_of(rows.bottomRows(rows.rows() - 12));
  for (Size group = 0; group < 3; ++group) {
    optimum += spread_of(rows.middleRows(4 * group, 4));
    rows.block(4 * group, group, 4, 1).array() += 700 * std::pow(1000, group);
  }
  for (const Effort effort : {Effort::quick, Effort::standard}) {
    for (const std::uint64_t seed : {0, 1, 2}) {
      BOOST_CHECK_CLOSE(
          optimize(Data(rows), {.size = 4, .effort = effort, .seed = seed}).summary.sse, optimum,
          1e-6);
    }
  }
}

BOOST_AUTO_TEST_CASE(rare_rows_count_by_their_weight_and_the_power) {
  Random random(2);
  Points rows = gaussian_points(40'000, 2, random);
  rows.topRows(3).col(0).array() += 30;
  const auto is_served = [&](const Vector& weights, double power) {
    const Grid grid =
        optimize(Data(rows, weights), {.size = 3, .effort = Effort::quick, .power = power}).grid;
    return grid.points().col(0).maxCoeff() > 20;
  };
  Vector heavy = Vector::Ones(rows.rows());
  heavy.head(3).setConstant(300);
  // Their error is 2,700 in squares, and a third point saves the others about 17,000.
  BOOST_CHECK(!is_served({}, 2));
  BOOST_CHECK(is_served(heavy, 2));
  BOOST_CHECK(is_served({}, 4));
  rows.topRows(3).col(0).array() += 270;
  BOOST_CHECK(is_served({}, 2));
  BOOST_CHECK(!is_served({}, 1));
}

BOOST_AUTO_TEST_CASE(heavy_tails_are_fitted_as_well_as_by_greedy_seeding) {
  Random random(3);
  const Data data(student_rows(50'000, random));
  const double plain = plain_kmeans(data, 16, random);
  BOOST_CHECK_LT(optimize(data, {.size = 16}).summary.sse, 1.001 * plain);
  BOOST_CHECK_LT(optimize(data, {.size = 16, .effort = Effort::quick}).summary.sse, 1.01 * plain);
}

BOOST_AUTO_TEST_CASE(a_summary_stands_for_its_table) {
  Random random(4);
  const Data data(student_rows(100'000, random), gaussian_points(100'000, 1, random).cwiseAbs());
  const Points rough = optimize(data, {.size = 20, .effort = Effort::quick}).grid.points();
  const OptimizeOptions options;
  const Executor executor(0);
  Assigner assigner(executor, {});
  const auto update = update_row(options).make(options);
  const Data summary =
      CoresetSampler({data, options, executor, assigner, *update}, data, rough, 3000, 3000)
          .of_size(3000);
  BOOST_CHECK_LE(summary.size(), 6000);
  BOOST_CHECK_CLOSE(summary.weights().sum(), data.weights().sum(), 0.01);
  for (const Points& points : {rough, student_rows(7, random)})
    BOOST_CHECK_CLOSE(evaluate(points, summary).sse, evaluate(points, data).sse, 4);
}

BOOST_AUTO_TEST_CASE(equal_rows_are_merged_into_weights) {
  const Data merged =
      merge_equal_rows(Data(column({2, 0, 2, -0.0, 7, 2}), Vector{{1, 2, 3, 4, 0, 5}})).value();
  BOOST_CHECK(merged.rows() == column({2, 0}) && merged.weights() == Vector({{9, 6}}));
  BOOST_CHECK(!merge_equal_rows(Data(column({1, 2, 3}))));
}

BOOST_AUTO_TEST_CASE(floats_give_the_bytes_of_doubles_on_any_backend_and_threads) {
  Random random(5);
  for (const Size dim : {1, 3, 21}) {
    const Matrix<float> floats =
        gaussian_points(dim == 3 ? 40'000 : 14'000, dim, random).cast<float>();
    const Data view = Data::view(span_of(floats.data(), floats.size()), dim);
    const Data copy(floats.cast<double>());
    OptimizeOptions options{.size = 50, .effort = Effort::quick};
    const Result expected = optimize(copy, options);
    const auto check = [&] {
      const Result result = optimize(view, options);
      BOOST_CHECK(same_bytes(result.grid.points(), expected.grid.points()) &&
                  result.summary.sse == expected.summary.sse);
    };
    for_each_simd_target(check);
    options.threads = 1;
    for (const char* backend : {"brute", "kd", "qtree"}) {
      options.index.backend = backend;
      check();
    }
    BOOST_CHECK(view.floats().data() == floats.data() && view.rows() == copy.rows());
  }
  const std::vector<float> bad{1, 2, 3, INFINITY};
  CHECK_REFUSED(Data::view(bad, 2), "row 2, column 2");
  CHECK_REFUSED(Data::view(bad, 3), "whole rows");
}

BOOST_AUTO_TEST_CASE(bounds_skip_settled_rows_and_change_no_answer) {
  struct Counting final : Index {
    std::unique_ptr<Index> inner = make_index(points());
    mutable Size queries = 0;
    using Index::Index;
    [[nodiscard]] std::string name() const override { return "counting"; }
    void find_nearest(std::span<const double> rows, Size k, std::span<std::int32_t> indices,
                      std::span<double> squares) const override {
      queries += std::ssize(indices) / k;
      inner->find_nearest(rows, k, indices, squares);
    }
  };
  Random random(6);
  const Points rows = gaussian_points(3000, 16, random).array().round();  // With ties.
  Points points = rows.topRows(60);
  HamerlyAssignment bounds(rows.rows());
  for (const double move : {0.0, 0.0, 0.3, 0.03, 0.003, 1e-15}) {
    points += move * gaussian_points(60, 16, random);
    const Counting index(points);
    Neighbors found{Matrix<std::int32_t>(rows.rows(), 1), Points(rows.rows(), 1)};
    bounds.prepare(index, {});
    bounds.assign(index, 0, rows_of(rows), span_of(found.indices.data(), rows.rows()),
                  span_of(found.squared_distances.data(), rows.rows()));
    const Neighbors expected = index.inner->nearest(rows);
    BOOST_CHECK(found.indices == expected.indices &&
                found.squared_distances == expected.squared_distances);
    if (move == 1e-15) BOOST_CHECK_LT(index.queries, rows.rows() / 100);
  }
}

BOOST_AUTO_TEST_CASE(a_converged_start_keeps_its_order_and_its_labels) {
  Eigen::VectorXi labels;
  const Points start = column({10.5, 0.5});
  BOOST_CHECK(optimize_and_label(Data(column({0, 1, 10, 11})), {.size = 2, .start = start}, labels)
                  .grid.points() == start);
  BOOST_CHECK(labels == Eigen::Vector4i(1, 1, 0, 0));

  Random random(7);
  Points rows = gaussian_points(30'000, 2, random);
  for (Size i = 0; i < rows.rows(); ++i) rows(i, 0) += 12.0 * static_cast<double>(i % 9);
  const Data data(rows);
  const Points first = optimize(data, {.size = 9}).grid.points().colwise().reverse();
  const Result again = optimize_and_label(data, {.size = 9, .start = first, .seed = 1}, labels);
  BOOST_CHECK(again.grid.points().isApprox(first, 1e-9) &&
              labels == label_rows(data, rows_of(first), {}).cells);
}

BOOST_AUTO_TEST_CASE(a_run_never_ends_worse_than_its_start) {
  Random random(8);
  const Data data(gaussian_points(40'000, 2, random));
  const Result good = optimize(data, {.size = 30});
  BOOST_CHECK_LE(
      optimize(data, {.size = 30, .effort = Effort::quick, .start = good.grid.points(), .seed = 1})
          .summary.sse,
      good.summary.sse);
}

BOOST_AUTO_TEST_SUITE_END()
