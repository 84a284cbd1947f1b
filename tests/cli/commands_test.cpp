#include "program.hpp"

using namespace quantree;
using namespace quantree::test;

BOOST_FIXTURE_TEST_SUITE(commands_test, Program)

BOOST_AUTO_TEST_CASE(optimize_evaluate_and_plot) {
  const std::string law = " --distribution uniform --low -1,0 --high 1,2";
  const auto made = json("optimize --size 4 --samples 2e5 -o g.csv --plot g.png" + law);
  check_keys(made,
             "distribution dim size method backend effort samples seed threads power distortion "
             "standard_error stop_reason seconds search_seconds searches");
  BOOST_CHECK_CLOSE(made["distortion"].get<double>(), 4.0 / 24, 0.1);
  const auto measured = json("evaluate g.csv --samples 100000" + law);
  check_keys(measured,
             "dim size power distortion standard_error variance intra_inertia inter_inertia "
             "stationarity_gap");
  BOOST_CHECK_CLOSE(measured["variance"].get<double>(), 2.0 / 3, 0.1);
  BOOST_CHECK_EQUAL(run("plot g.csv -o g.svg").status, 0);
  BOOST_CHECK(read("g.png").starts_with("\x89PNG") && contains(read("g.svg"), "<svg"));
}

BOOST_AUTO_TEST_CASE(weighted_data_from_standard_input) {
  write("d.csv", "x,w\n0,1\n4,3\n100,1\n");
  BOOST_CHECK_EQUAL(json("optimize --data - --weights w --size 2 -o g.npy < d.csv")["sse"], 12);
  BOOST_CHECK_EQUAL(json("evaluate g.npy --data d.csv --columns x")["sse"], 10);
}

BOOST_AUTO_TEST_CASE(search_by_other_distances) {
  write("p.txt", "0 90\n3 4\n0 -180\n");
  write("q.txt", "0 1\n");
  const std::string search = "search --points p.txt --queries q.txt --metric ";
  const std::string header = "query,index,distance\n";
  BOOST_CHECK_EQUAL(run(search + "manhattan -k 2").out, header + "0,1,6\n0,0,89\n");
  BOOST_CHECK_EQUAL(run(search + "chebyshev --radius 89").out, header + "0,1,3\n0,0,89\n");
  BOOST_CHECK_EQUAL(run(search + "cosine -k 3 --max-distance 0.1").out, header + "0,0,0\n");
  // A degree of the equator is 111.195 km.
  BOOST_CHECK(contains(run(search + "haversine -k 2").out, "\n0,0,9896.36"));
  BOOST_CHECK_EQUAL(run(search + "haversine --radius 9897 --count").out, "count\n2\n");
  write("q.txt", "120 30\n");
  check_refused(search + "haversine", "latitude and then longitude");
  write("q.txt", "0 0\n");
  check_refused(search + "cosine", "all zeros");
  check_refused(search + "manhattan --backend kd", "auto or box");
}

BOOST_AUTO_TEST_CASE(search_results) {
  write("p.txt", "0 0\n3 4\n0 1\n");
  write("q.txt", "0 0\n3 3\n");
  const std::string search = "search --points p.txt --queries q.txt";
  const std::string header = "query,index,squared_distance\n";
  BOOST_CHECK_EQUAL(run(search + " -k 2").out, header + "0,0,0\n0,2,1\n1,1,1\n1,2,13\n");
  BOOST_CHECK_EQUAL(run(search + " --radius 1").out, header + "0,0,0\n0,2,1\n1,1,1\n");
  check_keys(json(search + " -o i.npy"), "backend points queries dim build_seconds query_seconds");
  BOOST_CHECK(contains(read("i.npy"), "'<i8', 'fortran_order': False, 'shape': (2, 1)"));
  BOOST_CHECK_EQUAL(read("i.npy").substr(128), std::string(8, 0) + '\1' + std::string(7, 0));
  write("q.txt", "");
  BOOST_CHECK_EQUAL(run(search).out, header);
}

BOOST_AUTO_TEST_CASE(bounded_searches_counts_and_pairs) {
  write("p.txt", "0 0\n3 4\n0 1\n");
  write("q.txt", "0 0\n9 9\n3 3\n");
  const std::string search = "search --points p.txt --queries q.txt";
  const std::string header = "query,index,squared_distance\n";
  BOOST_CHECK_EQUAL(run(search + " -k 2 --max-distance 1").out, header + "0,0,0\n0,2,1\n2,1,1\n");
  BOOST_CHECK_EQUAL(run(search + " --max-distance 1 -o i.npy").status, 0);
  BOOST_CHECK_EQUAL(read("i.npy").substr(136, 8), std::string(8, '\xff'));
  BOOST_CHECK_EQUAL(run(search + " --radius 1 --count").out, "count\n2\n0\n1\n");
  BOOST_CHECK_EQUAL(run(search + " --radius 1 --count -o c.npy").status, 0);
  BOOST_CHECK(contains(read("c.npy"), "'shape': (3,)"));
  BOOST_CHECK_EQUAL(run("search --points p.txt --pairs --radius 5").out,
                    header + "0,2,1\n0,1,25\n1,2,18\n");
  check_refused(search + " --count", "--count needs --radius");
  check_refused(search + " --pairs --radius 1", "--queries");
  check_refused(search + " --radius 1 --max-distance 1", "--max-distance");
  check_refused(search + " --max-distance -1", "--max-distance must be at least 0");
}

BOOST_AUTO_TEST_CASE(bench_reports_each_backend) {
  const std::string bench = "bench --distribution gaussian --dim 2 --size 60 --queries 500 ";
  const auto rows = json(bench + "--backend pat,brute --branches 3 --leaf-size 5 -o b.csv");
  BOOST_REQUIRE_EQUAL(rows.size(), 2);
  check_keys(rows[0],
             "backend branches leaf_size distribution codebook dim size queries build_seconds "
             "ns_per_query distances_per_query projections_per_query descent_error_rate");
  BOOST_CHECK_EQUAL(rows[1]["distances_per_query"], 60);
  BOOST_CHECK(contains(read("b.csv"), "\npat,3,5,gaussian,random,2,60,500,"));
  BOOST_CHECK_EQUAL(json(bench + "--codebook optimal").size(), 11);
  check_refused(bench + "--backend kd,ball", "not 'ball'");
}

BOOST_AUTO_TEST_CASE(friends_and_triangulations_are_drawn) {
  write("s.csv", "3,-3\n9,-5\n-3,-3\n-2,-7\n-10,-1\n");
  BOOST_CHECK_EQUAL(run("plot s.csv -o s.svg --highlight 1 --delaunay").status, 0);
  BOOST_CHECK(contains(read("s.svg"), "Its friends<") && contains(read("s.svg"), "Delaunay"));
  check_refused("plot s.csv -o s.svg --highlight 5", "from 0 to 4");
}

BOOST_AUTO_TEST_CASE(errors_are_one_sentence) {
  const std::string optimize = "optimize --distribution gaussian --dim 2 ";
  write("p.csv", "1,2\n");
  check_refused("optimise", "did you mean optimize?");
  check_refused(optimize + "--sise 3", "did you mean --size?");
  check_refused(optimize, "--size is required");
  check_refused(optimize + "--size many", "--size must be a whole number");
  check_refused(optimize + "--size 3 --method best", "lloyd");
  check_refused(optimize + "--size 3 --mean 1,2,3", "--mean has 3 numbers");
  check_refused(optimize + "--size 3 --low 0", "--low does not go with");
  check_refused(optimize + "--size 3 -o no/g.csv", "cannot write 'no/g.csv'");
  check_refused(optimize + "--size 3 -o g.txt", "must end in");
  check_refused("optimize --data p.csv --size 1 -o ./p.csv", "would overwrite");
  check_refused("evaluate --distribution gaussian", "GRID is missing");
  check_refused("search --points p.csv --queries p.csv -k 2", "1 points");
  BOOST_CHECK_EQUAL(read("p.csv"), "1,2\n");
}

BOOST_AUTO_TEST_CASE(without_gnuplot_the_grid_is_still_written) {
  write("d.txt", "1\n2\n");
  const Ending ending =
      run("optimize --data d.txt --size 1 -o g.csv --plot g.png", "PATH=/nowhere");
  BOOST_CHECK_EQUAL(ending.status, 1);
  BOOST_CHECK(contains(ending.err, "gnuplot-nox"));
  BOOST_CHECK(contains(read("g.csv"), "1,1.5,"));
}

BOOST_AUTO_TEST_CASE(each_command_has_help_with_examples) {
  for (const std::string command : {"optimize", "evaluate", "search", "bench", "run", "plot"}) {
    BOOST_CHECK(contains(run("--help").out, command));
    BOOST_CHECK(contains(run(command + " --help").out, "Examples:\n  quantree " + command));
  }
}

BOOST_AUTO_TEST_SUITE_END()
