// `quantree chain`: quantizes a Markov process into a grid for each date and the probabilities of
// moving between their cells, and writes them to a folder.

#include "chain_folder.hpp"
#include "chain_plot.hpp"
#include "command.hpp"
#include "figure.hpp"
#include "input.hpp"
#include "jobs.hpp"
#include "outputs.hpp"

namespace quantree {
namespace {

void run_chain(const Settings& settings, Console& console) {
  ChainJob job(settings, console.notes());
  const std::filesystem::path folder = settings.text("out");
  if (settings.has("plot")) check_image_name(settings.text("plot"));
  ChainFolder results(folder, job.steps(), settings.texts("covariance"));
  check_outputs(settings, chain_flags());
  const auto [chain, record] = job.run([&](double share) { console.progress(share, ""); });
  results.write(chain);
  console.note("wrote " + describe(folder));
  console.result(record);
  if (settings.has("plot")) {
    plot_chain(chain.times, chain.grids, {job.title(), job.labels()}, settings.text("plot"));
    console.note("wrote " + describe(settings.text("plot")));
  }
}

}  // namespace

Command chain_command() {
  return {
      "chain",
      "Make a grid for each date of a process, and the transitions between them",
      "--process NAME --size N --steps n --out DIR [OPTIONS]",
      "",
      chain_flags(),
      "  quantree chain --process brownian --dim 2 --size 500 --steps 9 --horizon 3 --out tree\n"
      "  quantree chain --process ou --parameters 2,0.3 --size 100 --steps 12 --out rates\n"
      "  quantree chain --process cir --parameters 1,0.04,0.3 --start 0.03 --size 50 --steps 24 "
      "\\\n"
      "    --out cir --plot cir.png\n",
      run_chain};
}

}  // namespace quantree
