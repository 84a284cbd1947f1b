// A script written against version 0.2, which uses the commands, flags and JSON keys that it added,
// and a folder that it stored. Later versions must pass it unchanged: add to it, and never edit it.

#include "program.hpp"

BOOST_FIXTURE_TEST_SUITE(commands_0_2_test, quantree::test::Program)

BOOST_AUTO_TEST_CASE(data_and_laws) {
  write("a.csv", "1,2\n0,0\n3,4\n");
  write("b.csv", "1,2\n9,0\n");
  const std::string data = " --data a.csv --data b.csv --load no --header yes";
  BOOST_CHECK_EQUAL(json("optimize --size 2 --backend box -o g.csv" + data)["sse"], 12.5);
  BOOST_CHECK_EQUAL(json("evaluate g.csv" + data)["sse"], 12.5);
  BOOST_CHECK_EQUAL(json("optimize --size 1 --method exact --columns 1" + data)["sse"], 42);
  json("plot a.csv --header yes -o a.svg");
  for (const std::string law : {"lognormal", "exponential", "laplace", "student --parameters 5",
                                "gamma --parameters 2,3", "beta --parameters 1,3", "rayleigh"})
    BOOST_CHECK_EQUAL(json("optimize --dim 1 --size 2 --distribution " + law)["method"], "newton");
}

BOOST_AUTO_TEST_CASE(searches) {
  write("p.csv", "x,y\n0,0\n3,4\n9,0\n");
  write("q.csv", "x,y\n3,0\n");
  const auto found = [](const std::string& flags) {
    return run("search --points p.csv --header auto " + flags).out;
  };
  const std::string header = "query,index,squared_distance\n";
  BOOST_CHECK_EQUAL(found("--queries q.csv -k 2 --max-distance 3"), header + "0,0,9\n");
  BOOST_CHECK_EQUAL(found("--queries q.csv --radius 4 --count"), "count\n2\n");
  BOOST_CHECK_EQUAL(found("--pairs --radius 5"), header + "0,1,25\n");
}

BOOST_AUTO_TEST_CASE(processes) {
  const std::string common = " --horizon 2 --effort quick --seed 1 --threads 1 --backend kd";
  for (const char* process : {"brownian", "bridge", "ou", "fbm --parameters 0.3"}) {
    check_keys(
        json("paths --size 2 --times 3 -o p.csv --plot p.svg" + common + " --process " + process),
        "process size horizon dim distortion standard_error seconds");
    BOOST_CHECK(read("p.csv").starts_with("weight,0,1,2\n"));
  }
  write("c.txt", "1 0\n0 1\n");
  const std::string chain =
      " --dim 2 --covariance c.txt --size 8 --steps 2 --samples 2000" + common;
  for (const char* process : {"brownian", "ou --parameters 2,0.3"}) {
    check_keys(json("chain --out chain" + chain + " --process " + process),
               "process dim size steps horizon samples seconds");
    BOOST_CHECK(read("chain/transitions.csv").starts_with("step,from,to,probability\n"));
  }
  for (const char* payoff : {"call", "put"}) {
    check_keys(json("bermudan --spot 36,38 --strike 40 --volatility 0.2 --dividend 0.1 --rate 0.05 "
                    "--paths 1000" +
                    chain + " --payoff " + payoff),
               "dim size steps value extrapolated lower_bound standard_error seconds");
  }
}

BOOST_AUTO_TEST_CASE(a_config_and_its_folder_are_taken_up) {
  std::filesystem::copy(QUANTREE_SOURCE "/tests/compatibility/v0.2/experiment", ".",
                        std::filesystem::copy_options::recursive);
  json("plot half-done/results.csv -o old.svg");
  const auto summary = json("run config.ini --out half-done");
  BOOST_CHECK(summary["reused"] == 1 && summary["succeeded"] == 2);
}

BOOST_AUTO_TEST_SUITE_END()
