#include "program.hpp"

using namespace quantree;
using namespace quantree::test;
using namespace std::string_literals;

namespace {

const std::string kLongGrid = "optimize --distribution uniform --dim 1 --size 5000 ";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(safety_test, Program)

BOOST_AUTO_TEST_CASE(limits_are_named) {
  const std::string law = "optimize --distribution gaussian ";
  check_refused(law + "--dim 100000 --size 5", "at most 4096");
  check_refused(law + "--dim 2 --size 3000000000", "at most 2147483647");
  check_refused(law + "--dim 4000 --size 2000000000", "GB of memory");
  check_refused("optimize --size 2 --data /dev/zero", "1 MiB");
  const std::string header = "{'descr': '<f8', 'fortran_order': False, 'shape': (30000000, 3), }";
  write("lie.npy",
        "\x93NUMPY\1\0"s + static_cast<char>(header.size()) + '\0' + header + "12345678");
  check_refused("optimize --size 2 --data lie.npy", "holds only 0");
  BOOST_CHECK(contains(run("optimize --size 2 --data -", "cat lie.npy |").err, "holds only 0"));
}

BOOST_AUTO_TEST_CASE(a_full_disk_leaves_the_earlier_file) {
  write("g.csv", "earlier");
  const Ending ending = run(kLongGrid + "-o g.csv", "ulimit -f 8;");
  BOOST_CHECK_EQUAL(ending.status, 1);
  BOOST_CHECK(contains(ending.err, "cannot write 'g.csv'"));
  BOOST_CHECK_EQUAL(read("g.csv"), "earlier");
  BOOST_CHECK_EQUAL(file_count(), 3);  // With the two that hold the program's output.
}

BOOST_AUTO_TEST_CASE(a_closed_pipe_is_an_error) {
  json(kLongGrid + "-o g.npy");
  BOOST_REQUIRE_EQUAL(
      std::system("('" QUANTREE_PROGRAM
                  "' search --points g.npy --queries g.npy -k 20 2>err; echo $? >status) | true"),
      0);
  BOOST_CHECK_EQUAL(read("status"), "1\n");
  BOOST_CHECK(contains(read("err"), "cannot write standard output"));
}

BOOST_AUTO_TEST_CASE(a_folder_that_takes_no_files_is_refused_first) {
  check_refused(
      "optimize --distribution gaussian --dim 9 --size 9000 --effort record -o /proc/g.csv",
      "cannot write");
}

BOOST_AUTO_TEST_CASE(no_input_is_overwritten_under_any_name) {
  write("d.csv", "1\n2\n");
  std::filesystem::create_symlink("d.csv", "soft.csv");
  std::filesystem::create_hard_link("d.csv", "hard.csv");
  for (const std::string rest : {"d.csv -o soft.csv", "d.csv --labels hard.csv",
                                 "- -o d.csv <d.csv", "d.csv -o g.csv --labels g.csv"}) {
    check_refused("optimize --size 1 --data " + rest, "would overwrite");
  }
  BOOST_CHECK_EQUAL(read("d.csv"), "1\n2\n");
}

BOOST_AUTO_TEST_CASE(awkward_numbers) {
  std::string bytes;
  for (int i = 0; i <= 200; ++i) bytes += static_cast<char>(i);
  const std::string header = "{'descr': '|u1', 'fortran_order': False, 'shape': (201,), }";
  write("p.npy", "\x93NUMPY\1\0"s + static_cast<char>(header.size()) + '\0' + header + bytes);
  write("q.txt", "255\n");
  BOOST_CHECK(contains(run("search --points p.npy --queries q.txt").out, "\n0,200,3025\n"));
  write("none.txt", "");
  check_refused("search --points none.txt --queries q.txt", "no points");
  write("w.csv", "x,w\n0,1\n4,-1\n");
  check_refused("search --points p.npy --queries w.csv",
                "dimension 2, but the points have dimension 1");
  check_refused("optimize --data w.csv --weights 2 --size 1", "weight of row 2");
  write("w.csv", "0,0\n4,0\n");
  check_refused("optimize --data w.csv --weights 2 --size 1", "are zero");
  write("few.txt", "0\n0\n0\n0\n0\n1\n1\n1\n1\n1\n");
  BOOST_CHECK(
      contains(run("optimize --data few.txt --size 3").err, "warning: the grid has 2 points"));
}

BOOST_AUTO_TEST_CASE(any_grid_file_can_come_from_standard_input) {
  for (const std::string name : {"g.csv", "g.npy", "g.grid"}) {
    json("optimize --distribution uniform --dim 1 --size 4 -o " + name);
    BOOST_CHECK_CLOSE(json("evaluate - --distribution uniform --samples 1e5 <" + name)["distortion"]
                          .get<double>(),
                      1.0 / 192, 0.1);
  }
}

BOOST_AUTO_TEST_SUITE_END()
