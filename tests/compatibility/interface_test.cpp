// A program written against version 0.1, which uses its whole public interface and reads each file
// that it stores. Later versions must pass it unchanged: add to it, and never edit it.

#include <boost/test/unit_test.hpp>
#include <numbers>
#include <quantree/quantree.hpp>

namespace qt = quantree;

namespace {

const std::filesystem::path kStored = QUANTREE_SOURCE "/tests/compatibility/v0.1";

class Ramp final : public qt::Source {
 public:
  [[nodiscard]] std::string name() const override { return "ramp"; }
  [[nodiscard]] qt::Size dim() const override { return 1; }
  void sample(qt::Random& random, std::span<double> points) const override {
    for (double& x : points) x = std::sqrt(random.uniform());
  }
  bool from_unit_cube(std::span<double> points, std::span<double> weights) const override {
    for (std::size_t i = 0; i < points.size(); ++i) weights[i] = points[i];
    return true;
  }
};

class OnePoint final : public qt::Index {
 public:
  using Index::Index;
  [[nodiscard]] std::string name() const override { return "one"; }
  void find_nearest(std::span<const double> queries, qt::Size /*k*/,
                    std::span<std::int32_t> indices,
                    std::span<double> squared_distances) const override {
    for (std::size_t q = 0; q < indices.size(); ++q) {
      indices[q] = 0;
      squared_distances[q] = qt::squared_distance(queries.subspan(q, 1), {points().data(), 1});
    }
  }
  void find_within(std::span<const double> queries, double squared_radius,
                   std::span<std::vector<qt::Neighbor>> found) const override {
    Index::find_within(queries, squared_radius, found);
  }

 protected:
  bool count(std::span<const double> /*queries*/, qt::SearchProfile& /*profile*/) const override {
    return false;
  }
  bool adapt(const qt::Points& /*points*/) override { return true; }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(interface_test)

BOOST_AUTO_TEST_CASE(search) {
  const qt::Points points{{0, 0}, {3, 4}};
  const qt::IndexOptions options{.backend = "brute",
                                 .leaf_size = 0,
                                 .branches = 0,
                                 .friends = qt::Friends::fast,
                                 .expected_queries = 1,
                                 .threads = 1};
  const std::unique_ptr<qt::Index> index = qt::make_index(points, options);
  BOOST_CHECK(index->name() == "brute" && index->size() == 2 && index->dim() == 2 &&
              index->points() == points);
  const auto [indices, squared_distances] = index->nearest(points, 2, 1);
  BOOST_CHECK(indices == qt::Matrix<std::int32_t>({{0, 1}, {1, 0}}) &&
              squared_distances(0, 1) == 25);
  const qt::NeighborLists lists = index->within(points, 5, 1);
  BOOST_CHECK((lists[0][1] == qt::Neighbor{.squared_distance = 25, .index = 1} &&
               lists[0][0] < lists[0][1]));
  const qt::SearchProfile profile = index->profile(points).value();
  BOOST_CHECK_EQUAL(profile.distances, 4);
  BOOST_CHECK_EQUAL(profile.leaf_size + profile.branches + profile.projections +
                        profile.binary_searches + profile.nodes + profile.descent_errors,
                    0);
  for (const char* name :
       {"brute", "pds", "sorted", "kd", "pat", "qtree", "qtree-crude", "qtree-friends"}) {
    BOOST_CHECK_EQUAL(std::ranges::count(qt::backend_names(1), name), 1);
  }
  BOOST_CHECK_THROW(qt::make_index(qt::Points(), {.friends = qt::Friends::exact}), qt::InputError);
  BOOST_CHECK(OnePoint(qt::Points::Zero(1, 1)).refit(qt::Points::Ones(1, 1)));
}

BOOST_AUTO_TEST_CASE(sources_and_names) {
  const qt::Gaussian law(qt::Vector::Ones(1), qt::Points::Constant(1, 1, 4));
  BOOST_CHECK(law.mean()[0] == 1 && law.axes()(0, 0) == 2 && qt::Gaussian(3).dim() == 3);
  const qt::Uniform box(qt::Vector::Zero(2), qt::Vector::Ones(2));
  BOOST_CHECK(box.low() == qt::Uniform(2).low() && box.high() == qt::Uniform(2).high());
  BOOST_CHECK(qt::Random(1, 2)() != qt::Random(1)() && qt::Random::min() < qt::Random::max());
  std::string names;
  for (const auto method : {qt::Method::automatic, qt::Method::anneal, qt::Method::lloyd,
                            qt::Method::clvq, qt::Method::swap, qt::Method::newton})
    names += qt::name_of(method);
  for (const auto effort : {qt::Effort::quick, qt::Effort::standard, qt::Effort::record})
    names += qt::name_of(effort);
  for (const auto reason : {qt::StopReason::converged, qt::StopReason::budget,
                            qt::StopReason::interrupted, qt::StopReason::time_limit})
    names += qt::name_of(reason);
  BOOST_CHECK_EQUAL(
      names,
      "autoanneallloydclvqswapnewtonquickstandardrecordconvergedbudgetinterruptedtime_limit");
}

BOOST_AUTO_TEST_CASE(optimize_and_evaluate) {
  const qt::IndexFactory factory = [](const qt::PointsRef& points) {
    return std::make_unique<OnePoint>(points);
  };
  const auto file =
      std::filesystem::temp_directory_path() / ("quantree-" + std::to_string(getpid()) + ".csv");
  const auto callback = [&](const qt::Progress& progress) {
    if (progress.last) qt::write_checkpoint(progress.checkpoint, file);
    return progress.fraction >= 0 && progress.searches > 0 && progress.distortion >= 0;
  };
  const auto [grid, summary] = qt::optimize(Ramp(), {.size = 1,
                                                     .method = qt::Method::lloyd,
                                                     .effort = qt::Effort::quick,
                                                     .power = 2,
                                                     .start = qt::Points::Zero(1, 1),
                                                     .samples = 50000,
                                                     .seed = 1,
                                                     .threads = 1,
                                                     .index = {},
                                                     .index_factory = factory,
                                                     .callback = callback,
                                                     .time_limit = 1e6,
                                                     .resume = {}});
  BOOST_CHECK(qt::read_checkpoint(file) != nullptr);
  BOOST_CHECK_CLOSE(grid.expectation([](const auto& x) { return x[0]; }), 2.0 / 3, 1);
  BOOST_CHECK_CLOSE(summary.distortion, 1.0 / 18, 1);
  BOOST_CHECK(summary.method == qt::Method::lloyd && summary.backend == "one" &&
              summary.samples == 50000 && summary.threads == 1 && summary.standard_error > 0 &&
              summary.sse == 0 && summary.stop_reason == qt::StopReason::converged &&
              summary.seconds >= summary.search_seconds && summary.searches > 0 &&
              summary.warnings.empty());

  qt::write_grid(grid, file);
  const qt::Data data = qt::read_data(
      file, {.columns = {"x1"}, .weights = "weight", .note = [](const std::string&) {}});
  std::filesystem::remove(file);
  BOOST_CHECK(data.rows() == grid.points() && data.weights() == grid.weights());
  const qt::Evaluation found = qt::evaluate(
      qt::Points::Zero(1, 1), qt::Data(qt::Points{{1}, {3}}, qt::Vector::Ones(2)),
      {.samples = 0, .power = 1, .seed = 0, .threads = 0, .index = {}, .index_factory = factory});
  BOOST_CHECK(found.grid.size() == 1 && found.distortion == 2 && found.standard_error == 0 &&
              found.variance == 1 && found.intra_inertia == 1 && found.inter_inertia == 0 &&
              found.stationarity_gap == 2 && found.sse == 10 && found.samples == 2 &&
              found.backend == "one");
}

BOOST_AUTO_TEST_CASE(stored_grids) {
  const qt::Grid exact(qt::Points{{0.25}, {0.75}}, qt::Vector::Constant(2, 0.5),
                       qt::Vector::Constant(2, 1.0 / 48), qt::Vector::Constant(2, 0.125));
  for (const char* name : {"grid.csv", "grid.grid", "2_1_nopti"}) {
    const qt::Grid grid = qt::read_grid(kStored / name);
    BOOST_CHECK(grid.dim() == 1 && grid.points().isApprox(exact.points()) &&
                grid.weights().isApprox(exact.weights()) &&
                grid.local_l2().isApprox(exact.local_l2()) &&
                grid.local_l1().isApprox(exact.local_l1()));
  }
  BOOST_CHECK(qt::read_points(kStored / "grid.npy").isApprox(exact.points()));
  BOOST_CHECK_THROW(qt::read_grid(kStored / "missing.csv"), qt::Error);
}

BOOST_AUTO_TEST_CASE(a_stored_checkpoint_resumes) {
  const qt::Result result =
      qt::optimize(qt::Gaussian(2), {.size = 2,
                                     .effort = qt::Effort::quick,
                                     .resume = qt::read_checkpoint(kStored / "run.ckpt")});
  BOOST_CHECK_CLOSE(result.summary.distortion, 2 - 2 / std::numbers::pi, 0.5);
}

BOOST_AUTO_TEST_SUITE_END()
