#include "command.hpp"
#include "figure.hpp"
#include "grid_plot.hpp"
#include "input.hpp"
#include "outputs.hpp"
#include "quantree/io/files.hpp"

namespace quantree {
namespace {

void run(const Settings& settings, Console& console) {
  const std::string& image = settings.text("output");
  check_image_name(image);
  check_outputs(settings, {"output"}, {"FILE"});
  GridPlotOptions options{.title = settings.text("title", ""),
                          .delaunay = settings.has("delaunay")};
  if (settings.has("highlight")) options.highlight = settings.integer("highlight", 0);
  plot_grid(read_grid(settings.text("FILE")), image, options);
  console.json() ? console.result({{"image", image}}) : console.note("wrote " + describe(image));
}

}  // namespace

Command plot_command() {
  return {"plot",
          "Draw a grid",
          "FILE -o IMAGE [OPTIONS]",
          "FILE",
          {{"output", "IMAGE", "the picture to write: *.png, *.svg or *.pdf", 'o'},
           {"title", "TEXT", "the title of the picture"},
           {"highlight", "CELL", "in the plane, show this cell (from 0) and its friends"},
           {"delaunay", "", "in the plane, overlay the Delaunay triangulation"}},
          "  quantree plot grid.csv -o grid.png\n"
          "  quantree plot grid.csv -o friends.svg --highlight 7 --delaunay\n"
          "  quantree plot 500_2_nopti -o published.pdf --title 'The published grid'\n",
          run};
}

}  // namespace quantree
