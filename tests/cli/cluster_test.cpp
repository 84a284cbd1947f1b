#include "program.hpp"
#include "quantree/io/files.hpp"
#include "result_table.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

/// MPI's libraries leak by design, so a leak check would only report them.
const std::string kLaunch =
    "env ASAN_OPTIONS=detect_leaks=0 timeout 300 mpirun --allow-run-as-root --oversubscribe "
    "--bind-to none --quiet --mca btl self,vader "
    "--mca mpi_yield_when_idle 1 --mca odls_base_sigkill_timeout 0 ";

std::string on(int ranks) {
  return kLaunch + "-np " + std::to_string(ranks);
}

Size occurrences(const std::string& text, const std::string& part) {
  Size count = 0;
  for (std::size_t at = 0; (at = text.find(part, at)) != std::string::npos; ++at) ++count;
  return count;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(cluster_test, Program)

BOOST_AUTO_TEST_CASE(any_number_of_ranks_gives_the_same_bytes) {
  Random random(1);
  std::ofstream("d.txt") << gaussian_points(6000, 3, random);
  for (const std::string problem :
       {"--distribution gaussian --dim 3 --size 150 --samples 2e5",
        "--distribution uniform --dim 2 --size 9 --samples 3e4 --method lloyd --power 3",
        "--distribution gaussian --dim 5 --size 24 --samples 5e5", "--data d.txt --size 12"}) {
    const std::string command = "optimize --effort quick " + problem;
    json(command + " -o alone.csv");
    for (const int ranks : {1, 2, 3}) {
      const Ending ending =
          run(command + " --json -o shared.csv --threads " + (ranks == 2 ? "2" : "1"), on(ranks));
      BOOST_REQUIRE_MESSAGE(ending.status == 0, ending.err);
      BOOST_CHECK_EQUAL(nlohmann::json::parse(ending.out)["ranks"], ranks);
      BOOST_CHECK_EQUAL(read("shared.csv"), read("alone.csv"));
    }
  }
}

BOOST_AUTO_TEST_CASE(ranks_share_a_table_that_stays_in_its_files) {
  Random random(2);
  for (const Size dim : {3, 17}) {
    const Points rows = gaussian_points(60'000, dim, random);
    write_grid(Grid(rows), "all.npy");
    write_grid(Grid(rows.topRows(777)), "a.npy");
    write_grid(Grid(rows.bottomRows(rows.rows() - 777)), "b.npy");
    const std::string command = "optimize --size 50 --effort quick --threads 1 ";
    json(command + "--data all.npy -o alone.csv --labels alone.npy --checkpoint run.ckpt");
    const std::string stored =
        command + "--data a.npy --data b.npy --load no -o shared.csv --labels shared.npy";
    for (const char* resuming : {"", " --checkpoint run.ckpt", " --checkpoint new.ckpt"}) {
      const Ending ending = run(stored + resuming, on(3));
      BOOST_REQUIRE_MESSAGE(ending.status == 0, ending.err);
      BOOST_CHECK(read("shared.csv") == read("alone.csv") &&
                  read("shared.npy") == read("alone.npy"));
    }
    for (const char* file : {"run.ckpt", "new.ckpt"}) std::filesystem::remove(file);
  }
}

BOOST_AUTO_TEST_CASE(ranks_share_the_starts_and_trials_of_swap_and_the_queries_of_a_search) {
  Random random(3);
  std::ofstream("d.txt") << gaussian_points(1000, 2, random);
  write("two.txt", "0 0\n1 0.5\n");
  for (const std::string command :
       {"optimize --data d.txt --size 40", "optimize --data d.txt --size 3 --power 1",
        "search --points d.txt --queries d.txt -k 3",
        "search --points d.txt --queries two.txt -k 2",
        "search --points d.txt --queries two.txt --radius 1",
        "search --points d.txt --queries d.txt --radius 0.2 --count",
        "search --points d.txt --pairs --radius 0.1"}) {
    json(command + " -o alone.csv");
    const Ending ending = run(command + " --threads 1 -o shared.csv", on(3));
    BOOST_REQUIRE_MESSAGE(ending.status == 0, ending.err);
    BOOST_CHECK_MESSAGE(read("shared.csv") == read("alone.csv"), command);
  }
}

BOOST_AUTO_TEST_CASE(a_launcher_that_mpi_does_not_know_is_refused) {
  const std::string command = "optimize --distribution gaussian --dim 1 --size 2 -o g.csv";
  for (const std::string launcher : {"SLURM_STEP_NUM_TASKS=4", "PMI_SIZE=4 PMI_RANK=0"}) {
    const Ending ending = run(command, "env ASAN_OPTIONS=detect_leaks=0 " + launcher);
    BOOST_CHECK_MESSAGE(ending.status == 1 && contains(ending.err, "started 4 tasks"), ending.err);
    BOOST_CHECK(!std::filesystem::exists("g.csv"));
  }
  BOOST_CHECK_EQUAL(run(command, "env SLURM_STEP_NUM_TASKS=4 QUANTREE_MPI=0").status, 0);
}

BOOST_AUTO_TEST_CASE(an_experiment_gives_the_same_results) {
  write("c.ini",
        "command = optimize\ndistribution = gaussian\ndim = 1, 2\nsize = 3, 40\neffort = "
        "quick\nmethod = newton, lloyd\nthreads = 1\n");
  const auto untimed = [](const std::string& folder) {
    std::vector<std::map<std::string, std::string>> rows;
    for (ResultRow& row : read_results(folder + "/results.csv")) {
      row.cells["seconds"] = row.cells["search_seconds"] =
          read(folder + '/' + row.text("grid_file"));
      rows.push_back(row.cells);
    }
    return rows;
  };
  BOOST_CHECK_EQUAL(run("run c.ini --out 0").status, 1);
  BOOST_REQUIRE_EQUAL(untimed("0").size(), 6);
  for (const int ranks : {1, 2, 3}) {
    const Ending ending = run("run c.ini --out " + std::to_string(ranks), on(ranks));
    BOOST_CHECK_EQUAL(ending.status, 1);
    BOOST_CHECK_EQUAL(occurrences(ending.err, "2 of 8 combinations failed"), 1);
    BOOST_CHECK(untimed(std::to_string(ranks)) == untimed("0"));
  }
}

BOOST_AUTO_TEST_CASE(a_job_with_a_killed_rank_ends_and_resumes_on_other_ranks) {
  const std::string problem =
      "optimize --distribution gaussian --dim 2 --size 200 --threads 1 --samples 6e7 ";
  const std::string kill_rank_1 =
      " sh -c '[ $OMPI_COMM_WORLD_RANK = 0 ] || (while [ ! -e run.ckpt ] && kill -0 $$; do sleep "
      "0.02; done; kill -KILL $$) & exec \"$@\"' sh";
  BOOST_CHECK_EQUAL(
      run(problem + "--checkpoint run.ckpt -o resumed.csv", on(2) + kill_rank_1).status, 137);
  BOOST_CHECK_EQUAL(run(problem + "--checkpoint run.ckpt -o resumed.csv", on(3)).status, 0);
  json(problem + "-o whole.csv");
  BOOST_CHECK_EQUAL(read("resumed.csv"), read("whole.csv"));
}

BOOST_AUTO_TEST_CASE(an_error_on_any_rank_gives_one_message) {
  const auto check = [](const std::string& first, const std::string& second,
                        const std::string& words) {
    const Ending ending = run(first + " : -np 2 '" QUANTREE_PROGRAM "' " + second, on(1));
    BOOST_CHECK_MESSAGE(ending.status == 2 && occurrences(ending.err, "quantree: error") == 1 &&
                            contains(ending.err, words),
                        ending.err);
  };
  write("d.txt", "1\n2\n3\n");
  write("e.txt", "1\n2\n4\n");
  const std::string data = "optimize --size 2 --method swap --data ";
  check("optimize --sise 2", "optimize --sise 2", "did you mean");
  check(data + "d.txt -o no/g.csv", data + "d.txt", "cannot write");
  check(data + "d.txt", data + "missing.txt", "on rank 1, cannot open");
  check(data + "d.txt", data + "e.txt", "the same problem");
  check(data + "-", data + "-", "standard input");
  check("run missing.ini", "run missing.ini", "cannot open");
}

BOOST_AUTO_TEST_CASE(serial_methods_say_so) {
  for (const std::string method : {"clvq", "newton"}) {
    const Ending ending =
        run("optimize --distribution uniform --dim 1 --size 3 --effort quick --method " + method,
            on(2));
    BOOST_CHECK_EQUAL(ending.status, 0);
    BOOST_CHECK_EQUAL(occurrences(ending.err, method + " is serial"), 1);
    BOOST_CHECK_EQUAL(occurrences(ending.out, "distortion"), 1);
  }
}

BOOST_AUTO_TEST_SUITE_END()
