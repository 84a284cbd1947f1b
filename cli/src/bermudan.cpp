// `quantree bermudan`: prices a Bermudan option. The work is in processes/src/bermudan.cpp.

#include "chain_plot.hpp"
#include "command.hpp"
#include "figure.hpp"
#include "jobs.hpp"
#include "outputs.hpp"

namespace quantree {
namespace {

void run_bermudan(const Settings& settings, Console& console) {
  const BermudanJob job(settings, console.notes());
  check_outputs(settings, bermudan_flags());
  if (settings.has("plot")) check_image_name(settings.text("plot"));
  const auto [price, record] = job.run([&](double share) { console.progress(share, ""); });
  for (const std::string& warning : price.stopping.warnings) console.warn(warning);
  console.result(record);
  if (settings.has("plot")) {
    plot_chain(price.times, price.grids, {job.title(), job.labels(), price.stopping.gains},
               settings.text("plot"));
    console.note("wrote " + describe(settings.text("plot")));
  }
}

}  // namespace

Command bermudan_command() {
  return {
      "bermudan",
      "Price a Bermudan option by a chain, with an estimate of the error",
      "--payoff KIND --spot S --strike K --volatility V --steps n [OPTIONS]",
      "",
      bermudan_flags(),
      "  quantree bermudan --payoff put --spot 36 --strike 40 --volatility 0.2 --rate 0.06 \\\n"
      "    --steps 50 --plot put.png\n"
      "  quantree bermudan --payoff put --spot 100 --strike 100 --volatility 0.19 --rate 0.04 \\\n"
      "    --model heston --parameters 1.15,0.0348,0.39,-0.64 --steps 12\n"
      "  quantree bermudan --payoff call --spot 100,100 --strike 100 --volatility 0.2 \\\n"
      "    --rate 0.05 --dividend 0.1 --horizon 3 --steps 9 --correlation 0.5\n",
      run_bermudan};
}

}  // namespace quantree
