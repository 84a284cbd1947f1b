#include "program.hpp"

using namespace quantree::test;

BOOST_FIXTURE_TEST_SUITE(outputs_test, Program)

BOOST_AUTO_TEST_CASE(an_open_descriptor_is_written_through) {
  write("p.txt", "1\n");
  for (const std::string output : {"/dev/stdout", "/dev/fd/1", "link.csv"}) {
    write("log", "earlier\n");
    const std::string line = "ln -sf /dev/stdout link.csv; '" QUANTREE_PROGRAM
                             "' search --points p.txt --queries p.txt -o " +
                             output + " >>log";
    BOOST_CHECK_EQUAL(std::system(line.c_str()), 0);
    BOOST_CHECK(read("log").starts_with("earlier\nquery,index,squared_distance\n0,0,0\n"));
  }
  BOOST_CHECK(run("optimize --data p.txt --size 1 -o /dev/stdout").out.starts_with("weight,x1,"));
  check_refused("optimize --data p.txt --size 1 -o /dev/fd/77", "cannot write");
}

BOOST_AUTO_TEST_CASE(a_dangling_link_stays_and_its_target_is_written) {
  std::filesystem::create_directory("sub");
  std::filesystem::create_symlink("target.csv", "sub/link.csv");
  json("optimize --distribution uniform --dim 1 --size 2 -o sub/link.csv");
  BOOST_CHECK(std::filesystem::is_symlink("sub/link.csv") &&
              read("sub/target.csv").starts_with("weight"));
  std::filesystem::create_symlink("loop.csv", "loop.csv");
  check_refused("optimize --distribution uniform --dim 1 --size 2 -o loop.csv", "cannot write");
}

BOOST_AUTO_TEST_CASE(a_picture_that_was_cut_short_is_not_kept) {
  write("p.txt", "1,2\n3,5\n4,1\n");
  for (const std::string image : {"p.png", "p.svg", "p.pdf"}) {
    BOOST_CHECK_EQUAL(run("plot p.txt -o " + image, "ulimit -f 4;").status, 1);
    BOOST_CHECK(!std::filesystem::exists(image));
  }
}

BOOST_AUTO_TEST_SUITE_END()
