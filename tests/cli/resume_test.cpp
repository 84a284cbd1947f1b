#include "program.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

const std::string kProblem =
    "optimize --distribution gaussian --dim 2 --size 60 --threads 1 --method clvq ";

/// A shell prefix that starts the program, and signals it once its checkpoint exists.
std::string signalled_by(const std::string& signal) {
  return "sh -c '(while [ ! -e run.ckpt ] && kill -0 $$; do sleep 0.02; done; kill -" + signal +
         " $$) & exec \"$@\"' sh env --default-signal=INT";
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(resume_test, Program)

BOOST_AUTO_TEST_CASE(a_run_killed_and_resumed_writes_the_same_bytes) {
  const std::string problem = kProblem + "--samples 4e6 ";
  run(problem + "--checkpoint run.ckpt -o resumed.csv", signalled_by("KILL"));
  BOOST_REQUIRE(std::filesystem::exists("run.ckpt"));
  const auto resumed = json(problem + "--checkpoint run.ckpt -o resumed.csv --backend kd");
  const auto whole = json(problem + "-o whole.csv");
  BOOST_CHECK_EQUAL(read("resumed.csv"), read("whole.csv"));
  BOOST_CHECK_LT(resumed["searches"], whole["searches"]);
}

BOOST_AUTO_TEST_CASE(ctrl_c_writes_the_grid_so_far) {
  const Ending ending =
      run(kProblem + "--samples 1e12 --checkpoint run.ckpt -o g.csv --json", signalled_by("INT"));
  BOOST_CHECK_EQUAL(ending.status, 130);
  BOOST_CHECK_EQUAL(nlohmann::json::parse(ending.out)["stop_reason"], "interrupted");
  BOOST_CHECK_EQUAL(std::ranges::count(read("g.csv"), '\n'), 61);
}

BOOST_AUTO_TEST_CASE(a_wrong_checkpoint_is_refused_and_kept) {
  const std::string problem = kProblem + "--checkpoint run.ckpt ";
  BOOST_CHECK_EQUAL(json(problem + "--time-limit 1e-9")["stop_reason"], "time_limit");
  const std::string saved = read("run.ckpt");
  check_refused(problem + "--seed 1", "another problem");
  BOOST_CHECK(read("run.ckpt") == saved);
  const auto check_changed = [&](std::size_t at, const std::string& words) {
    std::string changed = saved;
    ++changed[at];
    write("run.ckpt", changed);
    check_refused(problem, words);
  };
  check_changed(1, "not a quantree checkpoint");
  check_changed(8, "version 3");
  check_changed(75, "damaged");
  check_changed(200, "damaged");
  write("run.ckpt", saved.substr(0, 300));
  check_refused(problem, "cut short");
}

BOOST_AUTO_TEST_CASE(labels_follow_the_start) {
  write("d.txt", "0\n10\n1\n11\n");
  write("s.txt", "9\n2\n");
  BOOST_CHECK_EQUAL(
      json("optimize --data d.txt --size 2 --start s.txt --method lloyd --labels l.csv")["sse"], 1);
  BOOST_CHECK_EQUAL(read("l.csv"), "label\n1\n0\n1\n0\n");
  check_refused(kProblem + "--labels l.csv", "--labels does not go with");
}

BOOST_AUTO_TEST_SUITE_END()
