#include "command.hpp"
#include "figure.hpp"
#include "grid_files.hpp"
#include "grid_plot.hpp"
#include "interrupt.hpp"
#include "outputs.hpp"
#include "requests.hpp"

namespace quantree {
namespace {

void run(const Settings& settings, Console& console) {
  OptimizeOptions options = optimize_options(settings);
  const std::filesystem::path output = settings.text("output", "");
  check_outputs(settings, {"output", "plot"}, {"data", "covariance"});
  if (settings.has("plot")) check_image_name(settings.text("plot"));
  const auto source = make_source(settings, console.notes());
  if (!output.empty()) check_grid_name(output, options.size, source->dim());

  catch_interrupt();
  options.callback = [&](const Progress& progress) {
    console.progress(progress.fraction, fmt::format("distortion {:.4g}", progress.distortion));
    return !interrupted();
  };
  const Result result = optimize(*source, options);
  for (const std::string& warning : result.summary.warnings) console.warn(warning);

  if (!output.empty()) write_grid(result.grid, output);
  console.note(output.empty() ? "the grid was not saved: give -o FILE to keep it"
                              : "wrote " + describe(output));
  console.result(record_of(*source, options, result));
  if (settings.has("plot")) {
    plot_grid(result.grid, settings.text("plot"), {.source = source.get()});
    console.note("wrote " + describe(settings.text("plot")));
  }
}

}  // namespace

Command optimize_command() {
  return {
      "optimize",
      "Find the N points that best stand for a distribution or a data set",
      "SOURCE --size N -o GRID [OPTIONS]",
      "",
      join({source_flags(),
            optimizer_flags(),
            {{"output", "GRID", "the grid to write: *.csv, *.npy, *.grid or *_nopti", 'o'},
             {"plot", "IMAGE", "also draw the grid: *.png, *.svg or *.pdf"}},
            index_flags()}),
      "  quantree optimize --distribution gaussian --dim 2 --size 500 -o grid.csv --plot grid.png\n"
      "  quantree optimize --distribution uniform --low=-1,0 --high 1,3 --size 64 -o box.npy\n"
      "  quantree optimize --data towns.csv --columns x,y --weights people --size 20 -o "
      "depots.csv\n",
      run};
}

}  // namespace quantree
