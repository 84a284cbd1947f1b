#include "checkpoint.hpp"
#include "helpers.hpp"
#include "method_table.hpp"
#include "quantree/io/files.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

std::vector<SavedRun> every_step(const Source& source, OptimizeOptions options) {
  std::vector<SavedRun> saved;
  options.callback = [&](const Progress& progress) {
    saved.push_back(progress.checkpoint.contents());
    return true;
  };
  optimize(source, options);
  return saved;
}

/// By way of a file.
std::shared_ptr<const Checkpoint> stored(const SavedRun& saved) {
  write_checkpoint(checkpoint_of(saved), "run.ckpt");
  return read_checkpoint("run.ckpt");
}

class RareJumps final : public Source {
 public:
  explicit RareJumps(double chance, std::string identity = "")
      : chance_(chance), identity_(std::move(identity)) {}
  [[nodiscard]] std::string name() const override { return "jumps"; }
  [[nodiscard]] Size dim() const override { return 1; }
  [[nodiscard]] std::string offered_identity() const override { return identity_; }
  void sample(Random& random, std::span<double> points) const override {
    for (double& x : points) {
      x = random.uniform();
      if (x < chance_) x = 1000;
    }
  }

 private:
  double chance_;
  std::string identity_;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(checkpoints_test, InFolder)

BOOST_AUTO_TEST_CASE(a_run_resumed_at_any_step_gives_the_same_bytes) {
  Random random(2);
  const Data data(gaussian_points(600, 2, random));
  const auto check = [](const Source& source, OptimizeOptions options) {
    const std::vector<SavedRun> saved = every_step(source, options);
    const Result whole = optimize(source, options);
    for (const std::size_t at :
         {std::size_t{0}, saved.size() / 3, saved.size() * 4 / 5, saved.size() - 1}) {
      options.resume = stored(saved[at]);
      const Result resumed = optimize(source, options);
      BOOST_CHECK(same_bytes(resumed.grid.points(), whole.grid.points()));
      BOOST_CHECK(same_bytes(resumed.grid.weights(), whole.grid.weights()));
    }
    CHECK_REFUSED(optimize(Data(Points::Zero(600, source.dim())), options), "another problem");
    ++options.seed;
    CHECK_REFUSED(optimize(source, options), "another problem");
  };
  // Enough for a tournament, for one that varies its winner, and for starts with rematches.
  check(Gaussian(5),
        {.size = 67, .method = Method::anneal, .effort = Effort::quick, .samples = 1'400'000});
  check(Gaussian(6),
        {.size = 24, .method = Method::anneal, .effort = Effort::quick, .samples = 4'800'000});
  check(Uniform(3),
        {.size = 32, .method = Method::anneal, .effort = Effort::quick, .samples = 6'400'000});
  for (const MethodRow& row : method_table()) {
    if (row.make == nullptr || (row.suits != nullptr && !row.suits(data, {}))) continue;
    check(data, {.size = 25, .method = row.method, .effort = Effort::quick});
  }
  check(Data(gaussian_points(600, 1, random)), {.size = 5, .method = Method::exact});
}

BOOST_AUTO_TEST_CASE(a_run_of_format_1_goes_on_from_where_it_stopped) {
  const auto check = [](const std::string& name, const Source& source, OptimizeOptions options) {
    const Result whole = optimize(source, options);
    options.resume =
        read_checkpoint(QUANTREE_SOURCE "/tests/compatibility/v0.1/checkpoints/" + name + ".ckpt");
    const Result resumed = optimize(source, options);
    ++options.seed;
    CHECK_REFUSED(optimize(source, options), "another problem");
    BOOST_CHECK_CLOSE(resumed.summary.distortion, whole.summary.distortion, 1);
    return resumed.summary.searches < whole.summary.searches &&
           same_bytes(resumed.grid.points(), whole.grid.points());
  };
  BOOST_CHECK(
      check("clvq", Gaussian(2), {.size = 6, .method = Method::clvq, .effort = Effort::quick}));
  BOOST_CHECK(
      check("lloyd", Gaussian(2), {.size = 6, .method = Method::lloyd, .effort = Effort::quick}));
  // The stages of anneal have been replaced, so these take their points as a start.
  check("anneal", Gaussian(3),
        {.size = 32, .method = Method::anneal, .effort = Effort::quick, .samples = 6'400'000});
  check("line", Gaussian(1),
        {.size = 96, .effort = Effort::quick, .power = 3, .samples = 19'200'000});
}

BOOST_AUTO_TEST_CASE(a_run_keeps_the_plan_and_the_budget_that_it_began_with) {
  // As if an earlier release had had another default budget.
  const OptimizeOptions earlier{.size = 9, .effort = Effort::quick, .samples = 77'000};
  SavedRun saved = every_step(Gaussian(2), earlier).at(5);
  OptimizeOptions today{.size = 9, .effort = Effort::quick, .resume = stored(saved)};
  CHECK_REFUSED(optimize(Gaussian(2), today), "another problem");
  saved["samples_were_chosen"] = Size{1};
  today.resume = stored(saved);
  const Result resumed = optimize(Gaussian(2), today);
  BOOST_CHECK_EQUAL(resumed.summary.samples, 77'000);
  BOOST_CHECK(same_bytes(resumed.grid.points(), optimize(Gaussian(2), earlier).grid.points()));
  // And another schedule, of one stage.
  saved["plan.stages"] = Size{1};
  today.resume = stored(saved);
  BOOST_CHECK_LT(optimize(Gaussian(2), today).summary.searches, resumed.summary.searches - 10'000);
}

BOOST_AUTO_TEST_CASE(a_run_whose_stages_were_replaced_goes_on_from_its_points) {
  OptimizeOptions options{.size = 4, .effort = Effort::quick};
  SavedRun saved = every_step(Uniform(2), options).at(3);
  const Points corners{{0.75, 0.25}, {0.25, 0.25}, {0.75, 0.75}, {0.25, 0.75}};
  saved["points"] = corners;
  saved["revision"] = Size{0};
  saved.erase("stage");
  options.resume = stored(saved);
  BOOST_CHECK(optimize(Uniform(2), options).grid.points().isApprox(corners, 0.01));
  saved["revision"] = Size{99};
  options.resume = stored(saved);
  CHECK_REFUSED(optimize(Uniform(2), options), "later quantree");

  Points rows(400, 2);
  for (int i = 0; i < 400; ++i) rows.row(i) << i * 37 % 101, i * i % 103;
  const auto old =
      read_checkpoint(QUANTREE_SOURCE "/tests/compatibility/v0.1/checkpoints/swap.ckpt");
  BOOST_CHECK_LE(optimize(Data(rows), {.size = 12, .resume = old}).summary.distortion,
                 std::get<double>(old->contents()["best_distortion"]) * (1 + 1e-12));
}

BOOST_AUTO_TEST_CASE(swap_resumes_from_every_step_on_a_long_table) {
  Random random(6);
  for (const Size dim : {2, 14}) {
    const Data data(gaussian_points(dim == 2 ? 40'000 : 14'000, dim, random));
    OptimizeOptions options{.size = dim == 2 ? 5 : 50, .effort = Effort::quick};
    const Points whole = optimize(data, options).grid.points();
    for (const SavedRun& saved : every_step(data, options)) {
      options.resume = stored(saved);
      BOOST_CHECK(same_bytes(optimize(data, options).grid.points(), whole));
    }
  }
}

BOOST_AUTO_TEST_CASE(every_saved_value_is_checked) {
  Random random(3);
  const Data data(gaussian_points(200, 2, random));
  for (const MethodRow& row : method_table()) {
    if (row.make == nullptr || (row.suits != nullptr && !row.suits(data, {}))) continue;
    OptimizeOptions options{.size = 9, .method = row.method, .effort = Effort::quick};
    const SavedRun saved = every_step(data, options).at(1);
    const auto check = [&](const std::string& name, const SavedValue& value) {
      SavedRun changed = saved;
      changed[name] = value;
      options.resume = std::make_shared<Checkpoint>(checkpoint_of(changed));
      BOOST_TEST_CONTEXT(row.name << ", " << name) {
        CHECK_REFUSED(optimize(data, options), "the checkpoint is");
      }
    };
    for (const auto& [name, value] : saved) {
      check(name, std::string("text"));
      check(name, Size{-2});
      check(name, std::nan(""));
      check(name, Points::Zero(10, 2));
      check(name, Points::Zero(9, 3));
      if (name == "stage" || name == "step") check(name, Size{1'000'000});
      if (name == "history") check(name, Points::Zero(8, 2));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_entrants_of_a_tournament_are_checked) {
  OptimizeOptions options{.size = 24, .effort = Effort::quick, .samples = 480'000};
  const std::vector<SavedRun> steps = every_step(Gaussian(5), options);
  const auto saved = std::ranges::find_if(
      steps, [](const SavedRun& run) { return run.contains("entrant.0.order"); });
  BOOST_REQUIRE(saved != steps.end());
  for (const auto& [name, value] : SavedRun{{"entrants", Size{0}},
                                            {"entrant.0.order", Size{49}},
                                            {"entrant.0.speeds", column({1, 0.5, 0})},
                                            {"entrant.1.speeds", column({1, 1})},
                                            {"entrant.0.lengths", column({47})},
                                            {"entrant.0.points", Points::Zero(1, 5)}}) {
    SavedRun changed = *saved;
    changed[name] = value;
    options.resume = stored(changed);
    CHECK_REFUSED(optimize(Gaussian(5), options), "the checkpoint is");
  }
}

BOOST_AUTO_TEST_CASE(every_type_and_any_width_is_read_back) {
  Random random(4);
  const SavedRun saved{{"a count", Size{-5}},
                       {"a number", 0.1},
                       {"", std::string("nine byte")},
                       {"wide", gaussian_points(2, 70'000, random)}};
  BOOST_CHECK(stored(saved)->contents() == saved);
}

BOOST_AUTO_TEST_CASE(sources_that_seldom_differ_do_not_share_a_checkpoint) {
  OptimizeOptions options{.size = 3, .effort = Effort::quick};
  options.resume = stored(every_step(RareJumps(0), options).at(0));
  BOOST_CHECK_EQUAL(optimize(RareJumps(0), options).grid.size(), 3);
  CHECK_REFUSED(optimize(RareJumps(1e-4), options), "another problem");
  CHECK_REFUSED(optimize(RareJumps(1e-12, "1e-12"), options), "another problem");
}

BOOST_AUTO_TEST_SUITE_END()
