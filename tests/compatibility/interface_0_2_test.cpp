// A program written against version 0.2, which uses all that it added to the public interface and
// opens its checkpoints. Later versions must pass it unchanged: add to it, and never edit it.

#include <boost/test/unit_test.hpp>
#include <numbers>

#include "helpers.hpp"
#include "problems_0_2.hpp"

namespace version_0_2 {
namespace {

using namespace quantree;
using Indices = std::vector<std::int32_t>;
using Sizes = std::vector<Size>;

/// An index that overrides every new member, by asking another.
class Relay final : public Index {
 public:
  explicit Relay(const Points& points) : Index(points, 1), inner_(make_index(points)) {}
  [[nodiscard]] std::string name() const override { return "relay"; }
  void find_nearest(std::span<const double> queries, Size k, std::span<std::int32_t> indices,
                    std::span<double> distances) const override {
    inner_->find_nearest(queries, k, indices, distances);
  }
  void find_nearest_within(std::span<const double> queries, Size k, double squared_radius,
                           std::span<std::int32_t> indices,
                           std::span<double> distances) const override {
    Index::find_nearest_within(queries, k, squared_radius, indices, distances);
  }
  void find_lists(std::span<const double> queries, double squared_radius,
                  const ListSink& sink) const override {
    Index::find_lists(queries, squared_radius, sink);
  }
  void find_counts(std::span<const double> queries, double squared_radius,
                   std::span<Size> counts) const override {
    Index::find_counts(queries, squared_radius, counts);
  }
  [[nodiscard]] Plan plan(std::span<const double> /*queries*/, Size /*k*/,
                          int /*threads*/) const override {
    return {.engine = this, .order = {}};
  }

 private:
  std::unique_ptr<Index> inner_;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(interface_0_2_test, test::InFolder)

BOOST_AUTO_TEST_CASE(the_kinds_of_search) {
  const Points points{{0, 0}, {3, 4}, {9, 0}};
  const Points query{{3, 0}};
  const auto box = make_index(points, {.backend = "box"});
  const Relay relay(points);
  for (const Index* index : std::array<const Index*, 2>{box.get(), &relay}) {
    const Neighbors near = index->nearest_within(query, 3, 4, 1);
    BOOST_CHECK(near.indices == Matrix<std::int32_t>({{0, 1, -1}}));
    const FlatNeighbors flat = index->within_flat(query, 4, 1);
    BOOST_CHECK(flat.offsets == Sizes({0, 2}) && flat.indices[1] == 1 &&
                flat.squared_distances[1] == 16);
    BOOST_CHECK(index->count_within(query, 3, 1) == Sizes{1});
    BOOST_CHECK(index->pairs_within(5, 1).offsets == Sizes({0, 1, 1, 1}));
    const std::array<double, 2> one{3, 0};
    std::array<std::int32_t, 2> indices{};
    std::array<double, 2> distances{};
    BOOST_CHECK_EQUAL(index->nearest_to(one, indices, distances, 3), 1);
    BOOST_CHECK_EQUAL(index->nearest_to(one).squared_distance, 9);
  }
}

BOOST_AUTO_TEST_CASE(the_other_metrics) {
  MetricIndex first(Points{{0, 0}, {3, 4}, {9, 0}}, Vector{{10.0, 0.0}}, 1);
  const MetricIndex index(std::move(first));
  const MetricOptions options{.p = 1, .threads = 1};
  const Points query{{1, 0}};
  const MetricNeighbors near = index.nearest(query, 3, options, 5);
  BOOST_CHECK(near.indices == Matrix<std::int32_t>({{0, 2, -1}}) && near.distances(0, 1) == 2);
  const std::array<double, 1> radius{2};
  const IndexLists lists = index.within(query, radius, options);
  BOOST_CHECK(lists.offsets == Sizes({0, 2}) && lists.indices == Indices({0, 2}));
  BOOST_CHECK(index.distances(query, lists, options) == Vector({{1.0, 2.0}}));
  BOOST_CHECK(index.count_within(query, radius, options) == Sizes{2});
  BOOST_CHECK(index.pairs_within(1, options).indices == Indices{2});
  const std::array<double, 3> weights{1, 10, 100};
  BOOST_CHECK_EQUAL(index.count_pairs(query, radius, options, radius, weights)[0], 202);
  BOOST_CHECK_EQUAL(index.points().rows(), 3);
}

BOOST_AUTO_TEST_CASE(views_and_offers) {
  const std::array<float, 4> floats{0, 1, 10, 11};
  const std::array<double, 2> doubles{0, 4};
  const Data narrow = Data::view(std::span<const float>(floats), 1);
  const Data wide = Data::view(std::span<const double>(doubles), 1, Vector{{1.0, 3.0}}, nullptr);
  BOOST_CHECK(narrow.size() == 4 && narrow.floats().size() == 4 && wide.doubles().size() == 2);
  const OptimizeOptions options{.size = 2, .method = Method::exact, .fit_to_time_limit = false};
  BOOST_CHECK_EQUAL(optimize(narrow, options).summary.distortion, 0.25);

  const Gaussian normal(1);
  const Source& source = normal;
  const NormalLaw law = source.offered_normal().value();
  const FlatBox flat = Uniform(1).offered_box().value();
  BOOST_CHECK(law.mean[0] == 0 && law.axes(0, 0) == 1 && flat.low[0] == 0 && flat.high[0] == 1);
  BOOST_CHECK(source.offered_rows() == nullptr && wide.offered_rows() == &wide);
  BOOST_CHECK(std::isinf(source.offered_moment_limit()) && source.offered_zador_norm() > 0);
}

BOOST_AUTO_TEST_CASE(laws_on_the_line) {
  const LineLaw ramp{.name = "ramp",
                     .density = pointwise([](double x) { return 2 * x; }),
                     .quantile = pointwise([](double share) { return std::sqrt(share); }),
                     .sample = {},
                     .moment_limit = 0};
  for (const auto& [law, mean] : std::vector<std::pair<LineLaw, double>>{
           {ramp, 2.0 / 3},
           {laws::lognormal(0, 1), std::exp(0.5)},
           {laws::exponential(2), 0.5},
           {laws::laplace(3, 1), 3},
           {laws::student(5), 0},
           {laws::gamma(2, 3), 6},
           {laws::beta(1, 3), 0.25},
           {laws::rayleigh(1), std::sqrt(std::numbers::pi / 2)}}) {
    const Independent source(law, 1);
    BOOST_CHECK(source.offered_line_law()->name == law.name);
    BOOST_CHECK_SMALL(optimize(source, {.size = 1}).grid.points()(0, 0) - mean, 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(paths_of_a_process) {
  // One path is 0, and its distortion is the integral of the variance.
  for (const auto& [process, variance] : std::vector<std::pair<GaussianProcess, double>>{
           {GaussianProcess::brownian(2), 2},
           {GaussianProcess::bridge(1), 1.0 / 6},
           {GaussianProcess::ornstein_uhlenbeck(1, 1, 1), (1 + std::exp(-2)) / 4},
           {GaussianProcess::fractional(0.5, 1), 0.5},
           {GaussianProcess::with_covariance([](double s, double t) { return s * t; }, 1),
            1.0 / 3}}) {
    BOOST_CHECK(!process.name.empty() && process.covariance);
    const Paths paths = quantize_paths(process, {.size = 1, .effort = Effort::quick}, 3);
    BOOST_CHECK_CLOSE(paths.distortion, variance, 1);
    BOOST_CHECK(paths.times[2] == process.horizon && paths.grid.dim() == 3 &&
                paths.eigenvalues[0] > 0 && paths.coefficients.rows() == 1 &&
                paths.standard_error >= 0);
    BOOST_CHECK_SMALL(paths.expectation([](const auto& x) { return x[2]; }), 0.05);
    write_paths(paths, "paths.csv");
  }
  BOOST_CHECK(read_points("paths.csv", {.header = Header::yes}).rows() == 1);
}

BOOST_AUTO_TEST_CASE(chains_and_stopping) {
  const MarkovProcess brownian = MarkovProcess::brownian(Points{{1.0}});
  const MarkovProcess own{
      .name = "own", .start = brownian.start, .step = brownian.step, .linear = std::nullopt};
  const MarkovProcess::Linear linear =
      MarkovProcess::ornstein_uhlenbeck(Points{{1.0}}, 2, 1).linear.value();
  BOOST_CHECK(linear.reversion == 2 && linear.covariance(0, 0) == 1);
  ChainOptions options{.size = 20,
                       .steps = 2,
                       .horizon = 4,
                       .effort = Effort::quick,
                       .samples = 1 << 14,
                       .seed = 1,
                       .threads = 1,
                       .index = {},
                       .progress = [](double /*share*/) {}};
  const Chain chain = quantize_chain(own, options);
  options.size = 5;
  const Chain coarse = quantize_chain(brownian, options);
  const Transitions& first = chain.transitions[0];
  BOOST_CHECK(chain.process.name == "own" && chain.times[2] == 4 && chain.samples > 0 &&
              first.offsets.size() == 2 && first.to.size() == first.probabilities.size());
  BOOST_CHECK_CLOSE(first.expectation(Vector::Ones(chain.grids[1].size()))[0], 1, 1e-9);
  // W² rises on average, so it is best to wait for the end.
  const Payoff square = [](double /*time*/, const Points& x) -> Vector {
    return x.rowwise().squaredNorm();
  };
  const Stopping found = optimal_stopping(
      chain, square,
      {.rate = 0, .coarse = &coarse, .paths = 1 << 14, .seed = 1, .threads = 1, .progress = {}});
  for (const double value : {found.value, found.extrapolated.value(), found.lower_bound.value()})
    BOOST_CHECK_CLOSE(value, 4, 10);
  BOOST_CHECK(found.standard_error > 0 && found.continuation.size() == 2);
  write_chain(chain, "chain");
  BOOST_CHECK_EQUAL(read_grid("chain/grid_2.csv").size(), 20);
}

BOOST_AUTO_TEST_CASE(stored_runs_are_finished) {
  for_each_run([](const std::string& name, const Source& source, OptimizeOptions options) {
    const std::filesystem::path folder = QUANTREE_SOURCE "/tests/compatibility/v0.2/runs/" + name;
    const Grid stored = read_grid(folder / "grid.csv");
    const double distortion = stored.weights().dot(stored.local_l2());
    for (const char* when : {"early", "middle", "late"}) {
      options.resume = read_checkpoint(folder / (std::string(when) + ".ckpt"));
      BOOST_CHECK_CLOSE(optimize(source, options).summary.distortion, distortion, 5);
    }
    // This one ended with its points in reverse order, which a run that ignored it would not.
    options.resume = read_checkpoint(folder / "reversed.ckpt");
    const Points points = optimize(source, options).grid.points().colwise().reverse();
    const Neighbors near = make_index(stored.points())->nearest(points);
    for (Size i = 0; i < points.rows(); ++i) BOOST_CHECK_EQUAL(near.indices(i, 0), i);
  });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace version_0_2
