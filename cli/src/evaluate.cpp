#include "command.hpp"
#include "outputs.hpp"
#include "quantree/io/files.hpp"
#include "requests.hpp"
#include "streams.hpp"

namespace quantree {
namespace {

void run_evaluate(const Settings& settings, Console& console) {
  const EvaluateOptions options{.samples = settings.integer("samples", 2, 0),
                                .power = power_of(settings),
                                .seed = settings.seed(),
                                .threads = settings.threads(),
                                .index = index_options(settings)};
  check_outputs(settings, {}, {"GRID", "data", "covariance"});
  const Grid grid = read_grid(settings.text("GRID"), {.note = console.notes()});
  const auto source = make_source(settings, console.notes(), grid.dim());
  const Evaluation found = evaluate(grid.points(), *source, options);
  Record record{{"dim", grid.dim()},
                {"size", grid.size()},
                {"backend", found.backend},
                {"samples", found.samples},
                {"power", options.power},
                {"distortion", found.distortion},
                {"standard_error", found.standard_error},
                {"variance", found.variance},
                {"intra_inertia", found.intra_inertia},
                {"inter_inertia", found.inter_inertia},
                {"stationarity_gap", found.stationarity_gap}};
  if (as_data(*source) != nullptr) record.emplace_back("sse", found.sse);
  console.result(record);
}

}  // namespace

Command evaluate_command() {
  return {"evaluate",
          "Measure a grid on fresh samples, or on every row of data",
          "GRID SOURCE [OPTIONS]",
          "GRID",
          join({source_flags(),
                {{"samples", "M", "the number of fresh draws (default 8388608)"},
                 {"power", "P", "the distortion is the mean of distance^P (default 2)"}},
                index_flags()}),
          "  quantree evaluate grid.csv --distribution gaussian --dim 2\n"
          "  quantree evaluate depots.csv --data towns.csv --columns x,y --json\n",
          run_evaluate};
}

}  // namespace quantree
