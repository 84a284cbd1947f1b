// k-means on sparse, wide and tiny tables, by cosine, under limits on the sizes, and on streams.

#include "helpers.hpp"
#include "quantree/quantization/kmeans.hpp"
#include "quantree/quantization/sparse.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

/// Rows about `groups` far centres, with row i in group i % groups.
Points grouped_rows(Size count, Size dim, Size groups, Random& random) {
  const Points centres = 30 * gaussian_points(groups, dim, random);
  Points rows = gaussian_points(count, dim, random);
  for (Size i = 0; i < count; ++i) rows.row(i) += centres.row(i % groups);
  return rows;
}

double error_within_groups(const Points& rows, Size groups) {
  double sum = 0;
  for (Size group = 0; group < groups; ++group) {
    const Points own = rows(Eigen::seq(group, rows.rows() - 1, groups), Eigen::all);
    sum += (own.rowwise() - own.colwise().mean()).squaredNorm();
  }
  return sum;
}

Points mostly_zero(Size count, Size dim, Random& random) {
  return gaussian_points(count, dim, random).unaryExpr([](double x) { return x > 1.5 ? x : 0.0; });
}

OptimizeOptions quickest(Size size) {
  return {.size = size, .effort = Effort::automatic};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(kmeans_variants_test)

BOOST_AUTO_TEST_CASE(far_groups_are_found_in_a_table_of_any_shape_and_offset) {
  Random random(1);
  for (const auto& [count, dim] : {std::pair(70, 3), {700, 90}, {63, 4000}, {21'000, 4}}) {
    for (const double offset : {0.0, 1e7}) {
      const Points rows = grouped_rows(count, dim, 7, random).array() + offset;
      const Clustering found = kmeans(Data(rows), quickest(7));
      BOOST_CHECK_CLOSE(found.inertia, error_within_groups(rows, 7), 1e-4);
      BOOST_CHECK(found.labels.tail(count - 7) == found.labels.head(count - 7));
    }
  }
}

BOOST_AUTO_TEST_CASE(sparse_rows_get_the_labels_and_the_error_of_the_definition) {
  Random random(2);
  const Points rows = mostly_zero(400, 300, random);
  const Vector weights = gaussian_points(400, 1, random).cwiseMax(0);
  const Data table = sparse_data(rows.sparseView(), weights);
  const Clustering found = kmeans(table, quickest(9));
  const Points distances = centre_distances(table, found.centres);
  double inertia = 0;
  for (Size i = 0; i < rows.rows(); ++i) {
    const Vector squared = (found.centres.rowwise() - rows.row(i)).rowwise().squaredNorm();
    BOOST_CHECK_CLOSE(squared[found.labels[i]] + 1, squared.minCoeff() + 1, 1e-10);
    BOOST_CHECK(distances.row(i).transpose().isApprox(squared.cwiseSqrt(), 1e-12));
    inertia += weights[i] * squared.minCoeff();
  }
  BOOST_CHECK(table.is_sparse());
  BOOST_CHECK_CLOSE(found.inertia, inertia, 1e-10);
}

BOOST_AUTO_TEST_CASE(a_very_wide_table_takes_only_the_method_that_keeps_it_sparse) {
  SparsePoints rows(3, 1 << 20);
  rows.insert(0, 5) = 1;
  rows.insert(1, 5) = 3;
  rows.insert(2, 1'000'000) = 50;
  const Data table = sparse_data(rows);
  BOOST_CHECK_EQUAL(optimize(table, {.size = 2}).summary.sse, 2);
  CHECK_REFUSED(optimize(table, {.size = 2, .method = Method::lloyd}), "1048576 columns");
  CHECK_REFUSED(sparse_data(SparsePoints(3, (1 << 24) + 1)), "16777216");
  rows.coeffRef(1, 5) = NAN;
  CHECK_REFUSED(sparse_data(rows), "row 2, column 6");
}

BOOST_AUTO_TEST_CASE(cosine_bisects_each_pair_of_directions_whatever_their_lengths) {
  const Data table(Points{{5, 0}, {3, 4}, {-0.1, 0}, {-30, -40}, {0, 0}});
  // Each pair has a cosine of 3/5, so each row has one of √(4/5) with its bisector.
  for (const Effort effort : {Effort::automatic, Effort::standard}) {
    const auto [grid, summary] = optimize(table, {.size = 2, .effort = effort, .spherical = true});
    BOOST_CHECK_CLOSE(summary.sse, 4 * (1 - std::sqrt(0.8)), 1e-9);
    BOOST_CHECK(grid.points().cwiseAbs().isApprox(Points{{2, 1}, {2, 1}} / std::sqrt(5)));
  }
  CHECK_REFUSED(optimize(Gaussian(2), {.size = 2, .spherical = true}), "needs data");
}

BOOST_AUTO_TEST_CASE(equal_sizes_on_the_line_take_consecutive_rows) {
  const Data table(column({0, 1, 2, 3, 4, 100}));
  for (const Effort effort : {Effort::automatic, Effort::standard}) {
    const Clustering found = kmeans(table, {.size = 3, .effort = effort, .max_size = 2});
    BOOST_CHECK_CLOSE(found.inertia, 0.5 + 0.5 + 2 * 48 * 48, 1e-12);
  }
  CHECK_REFUSED(kmeans(table, {.size = 2, .max_size = 2}), "the data has 6");
  CHECK_REFUSED(kmeans(table, {.size = 2, .min_size = 4}), "the data has 6");
}

BOOST_AUTO_TEST_CASE(a_stream_finds_groups_that_come_one_after_another) {
  Random random(3);
  const Points rows = grouped_rows(60'000, 3, 6, random);
  StreamingKMeans stream(quickest(6));
  CHECK_REFUSED(stream.centres(), "no rows");
  for (Size group = 0; group < 6; ++group) {
    for (Size first = group; first < rows.rows(); first += 6000)
      stream.add(Data(rows(Eigen::seqN(first, 1000, 6), Eigen::all)));
  }
  const Points centres = stream.centres();
  BOOST_CHECK_CLOSE(evaluate(Grid(centres), Data(rows)).sse, error_within_groups(rows, 6), 1);
  CHECK_REFUSED(stream.add(Data(column({1}))), "dimension");
  BOOST_CHECK(same_bytes(stream.centres(), centres));
}

BOOST_AUTO_TEST_CASE(every_variant_has_the_same_bytes_on_any_backend_threads_and_processor) {
  Random random(4);
  const std::vector<Data> tables{
      Data(gaussian_points(150, 3, random)), Data(gaussian_points(900, 40, random)),
      Data(gaussian_points(60, 900, random)), Data(gaussian_points(17'000, 2, random)),
      sparse_data(mostly_zero(500, 400, random).sparseView())};
  for (const Data& table : tables) {
    const auto fit_all = [&](int threads, const char* backend) {
      OptimizeOptions options = quickest(5);
      options.threads = threads;
      options.index.backend = backend;
      std::vector<Points> found{kmeans(table, options).centres};
      found.push_back(centre_distances(table, found[0], false, threads));
      StreamingKMeans stream(options);
      stream.add(table);
      found.push_back(stream.centres());
      options.spherical = true;
      found.push_back(kmeans(table, options).centres);
      options.spherical = false;
      options.min_size = table.size() / 5;
      found.emplace_back(kmeans(table, options).labels.cast<double>());
      options.min_size = 0;
      options.start = found[3];
      found.push_back(plain_kmeans(table, options, {.max_iterations = 4}).centres);
      return found;
    };
    const std::vector<Points> expected = fit_all(1, "kd");
    const auto check = [&](const char* backend) {
      const std::vector<Points> found = fit_all(2, backend);
      for (std::size_t i = 0; i < found.size(); ++i)
        BOOST_CHECK_MESSAGE(same_bytes(found[i], expected[i]), table.dim() << ", variant " << i);
    };
    check("brute");
    for_each_simd_target([&] { check("auto"); });
  }
}

BOOST_AUTO_TEST_SUITE_END()
