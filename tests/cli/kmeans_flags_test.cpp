#include "program.hpp"

using namespace quantree;
using namespace quantree::test;

BOOST_FIXTURE_TEST_SUITE(kmeans_flags_test, Program)

BOOST_AUTO_TEST_CASE(labels_obey_the_limits_also_after_a_checkpoint) {
  write("rows.csv", "0\n1\n2\n3\n4\n100\n");
  const std::string job = "optimize --data rows.csv --size 2 --min-size 3 --checkpoint run.ckpt ";
  for (int run = 0; run < 2; ++run) {
    const auto summary = json(job + "--labels labels.txt");
    BOOST_CHECK_CLOSE(summary["sse"].get<double>(), 2 + (9 + 16 + 1e4 - 107.0 * 107 / 3), 1e-9);
    BOOST_CHECK_EQUAL(summary["min_size"], 3);
    BOOST_CHECK_EQUAL(std::ranges::count(read("labels.txt"), '1'), 3);
  }
  check_refused("optimize --data rows.csv --size 2 --max-size 2", "the data has 6");
  check_refused("optimize --data rows.csv --size 2 --max-size 3 --method swap", "lloyd");
}

BOOST_AUTO_TEST_CASE(cosine_gives_the_mean_of_one_less_the_cosine) {
  write("rows.csv", "5,0\n3,4\n-0.1,0\n-30,-40\n");
  const auto summary = json("optimize --data rows.csv --size 2 --metric cosine");
  BOOST_CHECK_CLOSE(summary["distortion"].get<double>(), 1 - std::sqrt(0.8), 1e-9);
  check_refused("optimize --data rows.csv --size 2 --metric manhattan", "cosine");
}

BOOST_AUTO_TEST_CASE(a_wide_sparse_file_stays_sparse) {
  write("rows.libsvm", "0 5:1\n0 5:3\n1 200000:50\n");
  const auto summary = json("optimize --data rows.libsvm --size 2 --labels labels.txt -o grid.npy");
  BOOST_CHECK_EQUAL(summary["method"], "breathing");
  BOOST_CHECK_EQUAL(summary["sse"], 2);
  BOOST_CHECK(read("labels.txt").ends_with("0\n0\n1\n"));
  BOOST_CHECK_EQUAL(json("evaluate grid.npy --data rows.libsvm")["sse"], 2);
  check_refused("optimize --data rows.libsvm --size 2 -o grid.csv --quiet", ".npy");
}

BOOST_AUTO_TEST_SUITE_END()
