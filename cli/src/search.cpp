#include "command.hpp"
#include "formats.hpp"
#include "input.hpp"
#include "outputs.hpp"
#include "quantree/io/files.hpp"
#include "requests.hpp"

namespace quantree {
namespace {

void run_search(const Settings& settings, Console& console) {
  const bool by_radius = settings.has("radius");
  const double radius = settings.number("radius", 0);
  const Size k = settings.integer("neighbors", 1, 1);
  // With --json and no file, only the times are wanted.
  const std::string output = settings.text("output", console.json() ? "" : "-");
  if (by_radius) settings.forbid({"neighbors"}, "--radius");
  if (radius < 0) refuse("--radius must be at least 0, not {}", radius);
  if (by_radius && format_named_by(output).write_indices != nullptr)
    refuse("--radius writes CSV, not {}", extension_of(output));
  IndexOptions options = index_options(settings);
  check_outputs(settings, search_command().flags);

  const ReadOptions reading = request_of(settings, {Topic::search}, console.notes()).reading;
  const std::string& queries_file = settings.text("queries");
  const Points points = read_points(settings.text("points"), reading);
  if (points.rows() == 0) refuse("{} has no points", describe(settings.text("points")));
  const Points queries = read_points(queries_file, reading);
  options.expected_queries = queries.rows();

  const Stopwatch building;
  const auto index = make_index(points, options);
  const double build_seconds = building.seconds();
  const Stopwatch querying;
  double query_seconds = 0;
  const auto keep = [&](const auto& found) {
    query_seconds = querying.seconds();
    if (!output.empty()) write_neighbors(found, output);
  };
  by_radius ? keep(index->within(queries, radius, options.threads))
            : keep(index->nearest(queries, k, options.threads));
  if (output == "-") return;
  console.result({{"backend", index->name()},
                  {"points", points.rows()},
                  {"queries", queries.rows()},
                  {"dim", points.cols()},
                  {"build_seconds", build_seconds},
                  {"query_seconds", query_seconds}});
}

}  // namespace

Command search_command() {
  return {"search",
          "Find the exact nearest points of each query",
          "--points FILE --queries FILE [-k K | --radius R] [OPTIONS]",
          "",
          options_about({Topic::search, Topic::backend, Topic::tree}),
          "  quantree search --points grid.csv --queries samples.npy -o labels.npy\n"
          "  quantree search --points shops.csv --queries homes.csv -k 3\n"
          "  quantree search --points shops.csv --queries homes.csv --radius 2.5 -o near.csv\n",
          run_search};
}

}  // namespace quantree
