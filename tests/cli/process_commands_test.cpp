#include <numbers>

#include "program.hpp"
#include "quantree/io/files.hpp"
#include "quantree/io/process_files.hpp"

using namespace quantree;
using namespace quantree::test;

BOOST_FIXTURE_TEST_SUITE(process_commands_test, Program)

BOOST_AUTO_TEST_CASE(laws_take_their_parameters_from_flags_and_configs) {
  const auto found =
      json("optimize --distribution gamma --dim 1 --parameters 2,3 --size 1 --plot g.png");
  BOOST_CHECK_CLOSE(found["distortion"].get<double>(), 18, 1e-9);
  BOOST_CHECK(read("g.png").starts_with("\x89PNG"));
  write("c.ini",
        "command = optimize\ndistribution = gamma\ndim = 1\nparameters = 2, 3\nsize = 1, 2\n");
  json("run c.ini --out results");
  BOOST_CHECK_CLOSE(read_points("results/results.csv", {.columns = {"distortion"}})(0, 0), 18,
                    1e-9);
  const std::string command = "optimize --dim 1 --size 3 --distribution ";
  check_refused(command + "student", "nu is missing");
  check_refused(command + "student --parameters 2", "infinite");
  check_refused(command + "rayleigh --parameters 1,2", "not 2 numbers");
  check_refused(command + "beta --parameters 1,-2", "must be positive");
  check_refused(command + "gaussian --parameters 1", "does not go with");
}

BOOST_AUTO_TEST_CASE(paths_writes_a_row_for_each) {
  const auto found = json(
      "paths --process brownian --size 2 --horizon 4 --times 5 --effort quick -o p.csv --plot "
      "p.png");
  check_keys(found, "process size horizon dim distortion standard_error seconds");
  // The two are ±√(2/π) times the first term, whose eigenvalue is (2T/π)².
  const double pi = std::numbers::pi;
  BOOST_CHECK_CLOSE(found["distortion"].get<double>(), 8 - 128 / (pi * pi * pi), 1e-6);
  const std::string text = read("p.csv");
  BOOST_CHECK(text.starts_with("weight,0,1,2,3,4\n0.5"));
  BOOST_CHECK_CLOSE(std::abs(std::stod(text.substr(text.rfind(',') + 1))), 8 / pi / std::sqrt(pi),
                    1e-6);
  BOOST_CHECK(read("p.png").starts_with("\x89PNG"));
  check_refused("paths --size 2", "--process is required");
  check_refused("paths --process fbm --size 2", "hurst is missing");
  check_refused("paths --process bridge --parameters 1 --size 2", "takes no --parameters");
  check_refused("paths --process bridge --size 2 -o p.npy", "CSV");
}

BOOST_AUTO_TEST_CASE(chain_replaces_an_earlier_one_whole) {
  const std::string command =
      "chain --process ou --dim 2 --size 5 --effort quick --out tree --steps ";
  check_keys(json(command + "4"), "process dim size steps horizon samples seconds");
  write("tree/notes.txt", "mine");
  json(command + "2");
  BOOST_CHECK_EQUAL(std::distance(std::filesystem::directory_iterator("tree"), {}), 7);
  BOOST_CHECK(read_grid("tree/grid_0.csv").points() == Points::Zero(1, 2));
  BOOST_CHECK_EQUAL(read_grid("tree/grid_2.csv").size(), 5);
  const std::string transitions = read("tree/transitions.csv");
  BOOST_CHECK(transitions.starts_with("step,from,to,probability\n0,0,0,"));
  BOOST_CHECK_CLOSE(read_points("tree/transitions.csv").col(3).sum(), 1 + 5, 1e-10);

  BOOST_CHECK_EQUAL(run(command + "30", "ulimit -f 2;").status, 1);
  BOOST_CHECK_EQUAL(read("tree/transitions.csv"), transitions);
  BOOST_CHECK_EQUAL(std::distance(std::filesystem::directory_iterator("tree"), {}), 7);
  check_refused("chain --process fbm --size 2 --steps 2 --out x", "one of brownian, ou");
  check_refused("chain --process ou --size 2 --steps 2 --out tree/notes.txt", "cannot create");
}

BOOST_AUTO_TEST_CASE(a_count_out_of_range_is_refused_by_its_own_flag) {
  check_refused("paths --process brownian --size 9000 --times 100000", "--times");
  check_refused("chain --process ou --size 9000 --steps 2 --out x --dim 2049", "--dim");
  check_refused(
      "bermudan --payoff put --strike 1 --spot 1 --volatility 0.2 --steps 90 --size 9000 --paths 1",
      "--paths");
  BOOST_CHECK(!std::filesystem::exists("x"));
}

// The reference is that of Andersen and Broadie (2004).
BOOST_AUTO_TEST_CASE(bermudan_prices_a_call_on_two_assets) {
  const std::string command =
      "bermudan --payoff call --strike 100 --volatility 0.2 --rate 0.05 --dividend 0.1 --horizon 3 "
      "--steps 9 --size 600 --effort quick --paths 2e5 --spot ";
  const auto found = json(command + "100,100");
  BOOST_CHECK_CLOSE(found["extrapolated"].get<double>(), 13.902, 0.3);
  BOOST_CHECK_CLOSE(found["lower_bound"].get<double>(), 13.902, 1);
  check_refused(command + "100,-1", "--spot must be positive");
  check_refused(command + "100,100 --dim 3", "--spot has 2 numbers");
}

// Without rates there is no early exercise, so Black and Scholes give the price and its
// derivatives.
BOOST_AUTO_TEST_CASE(bermudan_prices_a_call_at_any_volatility) {
  const std::string command =
      "bermudan --payoff call --spot 100 --strike 100 --steps 4 --paths 1e4 --volatility ";
  for (const double sigma : {0.01, 0.3, 5.0, 20.0}) {
    const auto found = json(command + std::to_string(sigma));
    const double delta = std::erfc(-sigma / 2 / std::numbers::sqrt2) / 2;
    const double gamma =
        std::exp(-sigma * sigma / 8) / std::sqrt(2 * std::numbers::pi) / (100 * sigma);
    BOOST_CHECK_SMALL(found["price"].get<double>() - 100 * (2 * delta - 1),
                      std::min(found["error"].get<double>(), 1e-3));
    BOOST_CHECK_SMALL(found["delta"].get<double>() - delta, 1e-3);
    BOOST_CHECK_SMALL(found["gamma"].get<double>() - gamma, 0.01 * gamma + 1e-8);
  }
  BOOST_CHECK_CLOSE(json(command + "0 --rate 0.1")["price"].get<double>(),
                    100 - 100 * std::exp(-0.1), 1e-10);
  check_refused(command + "-1", "must not be negative");
  check_refused(command + "0.2 --model heston --parameters 1,-0.04,0.3,0", "variance theta");
  check_refused(command + "0.2,0.3 --model cev --parameters 0.5", "several assets");
}

// The reference is from Stulz's formula.
BOOST_AUTO_TEST_CASE(bermudan_takes_a_correlation_and_doubts_a_covariance) {
  const std::string command =
      "bermudan --payoff call --spot 100 --strike 100 --rate 0.05 --steps 2 --effort quick --paths "
      "1e4 --volatility ";
  write("r.csv", "1,0.5\n0.5,1\n");
  const auto found = json(command + "0.2,0.3 --correlation 0.5 --plot two.png");
  BOOST_CHECK_SMALL(found["price"].get<double>() - 18.8287,
                    std::min(found["error"].get<double>(), 0.05));
  BOOST_CHECK(json(command + "0.2,0.3 --correlation r.csv")["price"] == found["price"]);
  BOOST_CHECK(read("two.png").starts_with("\x89PNG"));
  write("c.csv", "0.04,0.03\n0.03,0.09\n");
  BOOST_CHECK(contains(run(command + "0.2,0.3 --covariance c.csv").err, "use --correlation"));
  check_refused(command + "0.2,0.3 --correlation c.csv", "is it a covariance?");
  check_refused(command + "0.2,0.2,0.2 --correlation -0.6", "not positive semi-definite");
  const Ending wild = run(command + "20,20");
  BOOST_CHECK(wild.status == 0 && contains(wild.err, "miss the tail"));
}

BOOST_AUTO_TEST_CASE(a_saved_chain_is_read_back_whole) {
  json(
      "chain --process heston --parameters 0,1,0.04,0.3,-0.5 --start 100,0.04 --size 48 --steps 3 "
      "--horizon 1.5 --out tree --plot tree/c.svg");
  const Chain made = quantize_chain(MarkovProcess::heston(100, 0.04, 0, 1, 0.04, 0.3, -0.5),
                                    {.size = 48, .steps = 3, .horizon = 1.5});
  const Chain saved = read_chain("tree");
  BOOST_CHECK(saved.times == made.times && saved.scales == made.scales);
  BOOST_CHECK(saved.grids[3].points() == made.grids[3].points());
  BOOST_CHECK(saved.transitions[2].probabilities == made.transitions[2].probabilities);
  std::filesystem::remove("tree/chain_dates.csv");
  BOOST_CHECK(read_chain("tree", 1.5).times == made.times);
  const std::string moves = read("tree/transitions.csv");
  write("tree/transitions.csv", moves.substr(0, moves.find("\n2,7,") + 1));
  BOOST_CHECK_THROW(read_chain("tree"), InputError);
  check_refused("chain --process cir --parameters 1,1,1 --size 5 --steps 2 --out x", "--start");
  check_refused("paths --process cir --size 5", "one of brownian");
}

BOOST_AUTO_TEST_SUITE_END()
