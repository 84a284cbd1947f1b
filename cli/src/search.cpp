#include "command.hpp"
#include "formats.hpp"
#include "input.hpp"
#include "outputs.hpp"
#include "quantree/io/files.hpp"
#include "requests.hpp"

namespace quantree {
namespace {

/// Refuses flags that ask for two kinds of search, and returns the radius of the one asked for.
double checked_radius(const Settings& settings) {
  if (settings.has("radius")) settings.forbid({"neighbors", "max-distance"}, "--radius");
  if (settings.has("pairs")) settings.forbid({"queries", "count"}, "--pairs");
  for (const char* flag : {"count", "pairs"}) {
    if (settings.has(flag) && !settings.has("radius")) refuse("--{} needs --radius", flag);
  }
  const char* flag = settings.has("radius") ? "radius" : "max-distance";
  const double radius = settings.number(flag, std::numeric_limits<double>::infinity());
  if (radius < 0) refuse("--{} must be at least 0, not {}", flag, radius);
  return radius;
}

void write_found(const auto& found, const std::string& output) {
  write_neighbors(found, output);
}

void write_found(const std::vector<Size>& counts, const std::string& output) {
  write_counts(counts, output);
}

void run_search(const Settings& settings, Console& console) {
  const double radius = checked_radius(settings);
  const bool counting = settings.has("count");
  const bool pairing = settings.has("pairs");
  const bool listing = settings.has("radius") && !counting;
  const Size k = settings.integer("neighbors", 1, 1);
  // With --json and no file, only the times are wanted.
  const std::string output = settings.text("output", console.json() ? "" : "-");
  if (listing && format_named_by(output).write_indices != nullptr)
    refuse("--radius writes CSV, not {}", extension_of(output));
  IndexOptions options = index_options(settings);
  check_outputs(settings, search_command().flags);

  const ReadOptions reading = request_of(settings, {Topic::search}, console.notes()).reading;
  const std::string queries_file = pairing ? "" : settings.text("queries");
  const Points points = read_points(settings.text("points"), reading);
  if (points.rows() == 0) refuse("{} has no points", describe(settings.text("points")));
  if (const auto warning = underflow_warning(rows_of(points).flat())) console.warn(*warning);
  const Points queries = pairing ? Points() : read_points(queries_file, reading);
  options.expected_queries = (pairing ? points : queries).rows();

  const Stopwatch building;
  const auto index = make_index(points, options);
  const double build_seconds = building.seconds();
  const Stopwatch querying;
  double query_seconds = 0;
  const auto keep = [&](const auto& found) {
    query_seconds = querying.seconds();
    if (!output.empty()) write_found(found, output);
  };
  if (pairing) {
    keep(index->pairs_within(radius, options.threads));
  } else if (counting) {
    keep(index->count_within(queries, radius, options.threads));
  } else if (listing) {
    keep(index->within_flat(queries, radius, options.threads));
  } else {
    keep(index->nearest_within(queries, k, radius, options.threads));
  }
  if (output == "-") return;
  console.result({{"backend", index->name()},
                  {"points", points.rows()},
                  {"queries", options.expected_queries},
                  {"dim", points.cols()},
                  {"build_seconds", build_seconds},
                  {"query_seconds", query_seconds}});
}

}  // namespace

Command search_command() {
  return {"search",
          "Find the exact nearest points of each query",
          "--points FILE (--queries FILE | --pairs) [-k K | --radius R] [OPTIONS]",
          "",
          options_about({Topic::search, Topic::backend, Topic::tree}),
          "  quantree search --points grid.csv --queries samples.npy -o labels.npy\n"
          "  quantree search --points shops.csv --queries homes.csv -k 3\n"
          "  quantree search --points shops.csv --queries homes.csv --radius 2.5 -o near.csv\n"
          "  quantree search --points atoms.npy --pairs --radius 1.8 -o bonds.csv\n",
          run_search};
}

}  // namespace quantree
