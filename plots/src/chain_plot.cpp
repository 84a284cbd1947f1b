// Draws the grids of a chain, and where it is best to stop. The axes leave out the far tails, which
// hold many points but next to no weight.

#include "chain_plot.hpp"

#include <algorithm>
#include <numeric>

#include "checks.hpp"
#include "figure.hpp"

namespace quantree {
namespace {

constexpr const char* kHoldColour = "#5a9fcc";
constexpr const char* kStopColour = "#e08a1e";
/// The share of a date's weight that may lie beyond each end of an axis.
constexpr double kWeightLeftOut = 1e-3;

/// The cells in the order of one coordinate.
std::vector<Size> cells_along(const Grid& grid, Size axis) {
  std::vector<Size> order(grid.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Size i) { return grid.points()(i, axis); });
  return order;
}

void set_range(Figure& figure, char name, const std::vector<Grid>& grids, Size axis) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const Grid& grid : grids) {
    double below = 0;
    for (const Size i : cells_along(grid, axis)) {
      const double weight =
          grid.weights().size() > 0 ? grid.weights()[i] : 1 / static_cast<double>(grid.size());
      if (below + weight > kWeightLeftOut && below < 1 - kWeightLeftOut) {
        low = std::min(low, grid.points()(i, axis));
        high = std::max(high, grid.points()(i, axis));
      }
      below += weight;
    }
  }
  const double margin =
      std::max(0.04 * (high - low), high == low ? 0.1 * std::max(1.0, std::abs(high)) : 0);
  figure.command("set {}range [{:.17e}:{:.17e}]", name, low - margin, high + margin);
}

bool stops_in(const ChainPicture& picture, Size date, Size cell) {
  return date < std::ssize(picture.gains) && picture.gains[date][cell] > 0;
}

std::string label_of(const ChainPicture& picture, Size axis, Size dim) {
  if (axis < std::ssize(picture.labels)) return gnuplot_text(picture.labels[axis]);
  return gnuplot_text(dim == 1 ? "State" : fmt::format("Coordinate {}", axis + 1));
}

/// Draws the cells that go on, and over them those that stop.
void add_cells(Figure& figure, const std::array<Series, 2>& cells, double size, bool with_key) {
  for (const bool stops : {false, true}) {
    const std::string style =
        fmt::format("with points pointtype 7 linecolor '{}'", stops ? kStopColour : kHoldColour);
    if (!cells.at(stops ? 1 : 0).empty())
      figure.layer(cells.at(stops ? 1 : 0),
                   fmt::format("using 1:2 {} pointsize {:.2f} notitle", style, size));
    if (with_key) figure.key_entry(style, stops ? "Exercise" : "Hold");
  }
}

/// Where the gain changes its sign. A date joins the line if it has one such place within the bulk
/// of its law; any others get marks alone.
std::pair<Series, Series> exercise_boundary(const Vector& times, const std::vector<Grid>& grids,
                                            const std::vector<Vector>& gains) {
  Series line;
  Series marks;
  for (Size date = 0; date < std::ssize(gains); ++date) {
    const Grid& grid = grids[date];
    const std::vector<Size> order = cells_along(grid, 0);
    Series crossings;
    for (std::size_t k = 1; k < order.size(); ++k) {
      const double below = gains[date][order[k - 1]];
      const double above = gains[date][order[k]];
      const bool is_far =
          grid.weights().size() > 0 &&
          grid.weights()[order[k]] * static_cast<double>(grid.size()) < kWeightLeftOut;
      if ((below > 0) == (above > 0) || is_far) continue;
      crossings.push_back(
          {times[date], std::lerp(grid.points()(order[k - 1], 0), grid.points()(order[k], 0),
                                  below / (below - above))});
    }
    line.push_back(crossings.size() == 1 ? crossings[0] : std::vector<double>());
    marks.insert(marks.end(), crossings.begin(), crossings.end());
  }
  return {line, marks};
}

Figure against_time(const Vector& times, const std::vector<Grid>& grids,
                    const ChainPicture& picture) {
  Figure figure(8, 5);
  figure.command("set title {}\nset tics out nomirror scale 0.6", gnuplot_text(picture.title));
  figure.command("set xlabel 'Time'\nset ylabel {}\nset key top left Left reverse",
                 label_of(picture, 0, 1));
  figure.command("set xrange [{:.17e}:{:.17e}]", -0.02 * times.maxCoeff(), 1.02 * times.maxCoeff());
  set_range(figure, 'y', grids, 0);
  std::array<Series, 2> cells;
  // The last date leaves nothing to decide.
  const Size dates = times.size() - (picture.gains.empty() ? 0 : 1);
  for (Size date = 0; date < dates; ++date) {
    for (Size i = 0; i < grids[date].size(); ++i)
      cells.at(stops_in(picture, date, i) ? 1 : 0)
          .push_back({times[date], grids[date].points()(i, 0)});
  }
  const double size = std::clamp(25 / static_cast<double>(grids.back().size()), 0.15, 0.6);
  add_cells(figure, cells, size, !picture.gains.empty());
  const auto [line, marks] = exercise_boundary(times, grids, picture.gains);
  if (marks.empty()) return figure;
  const std::string style = "with lines linewidth 2 linecolor '#10233f'";
  figure.layer(marks,
               "using 1:2 with points pointtype 7 pointsize 0.4 linecolor '#10233f' notitle");
  if (std::ranges::any_of(line, [](const auto& row) { return !row.empty(); }))
    figure.layer(line, "using 1:2 " + style + " notitle");
  figure.key_entry(style, "Exercise boundary");
  return figure;
}

Figure in_panels(const Vector& times, const std::vector<Grid>& grids, const ChainPicture& picture) {
  // The last date leaves nothing to decide.
  const Size last = std::max<Size>(times.size() - (picture.gains.empty() ? 1 : 2), 1);
  const Size panels = std::min<Size>(last, 3);
  Figure figure(1 + 3.6 * static_cast<double>(panels), 4.4);
  figure.command("set tics out nomirror scale 0.6\nset key top right opaque");
  figure.command("set xlabel {}\nset ylabel {}", label_of(picture, 0, 2), label_of(picture, 1, 2));
  set_range(figure, 'x', grids, 0);
  set_range(figure, 'y', grids, 1);
  figure.command("set multiplot layout 1,{} title {}", panels, gnuplot_text(picture.title));
  for (Size panel = 1; panel <= panels; ++panel) {
    const Size date = last * panel / panels;
    const Points& points = grids[date].points();
    std::array<Series, 2> cells;
    for (Size i = 0; i < points.rows(); ++i)
      cells.at(stops_in(picture, date, i) ? 1 : 0).push_back({points(i, 0), points(i, 1)});
    figure.command("set title 'Time {:.3g}'", times[date]);
    add_cells(figure, cells,
              std::clamp(12 / std::sqrt(static_cast<double>(points.rows())), 0.2, 0.8),
              panel == 1 && !picture.gains.empty());
    figure.end_panel();
  }
  figure.command("unset multiplot");
  return figure;
}

}  // namespace

void plot_chain(const Vector& times, const std::vector<Grid>& grids, const ChainPicture& picture,
                const std::filesystem::path& image) {
  bool fits = times.size() >= 2 && times.size() == std::ssize(grids) &&
              (picture.gains.empty() || picture.gains.size() + 1 == grids.size());
  for (std::size_t k = 0; fits && k < grids.size(); ++k) {
    fits = grids[k].dim() == grids[0].dim() &&
           (k >= picture.gains.size() || picture.gains[k].size() == grids[k].size());
  }
  if (!fits) refuse("the times, the grids and the stopping rule are not those of one chain");
  (grids[0].dim() == 1 ? against_time : in_panels)(times, grids, picture).save(image);
}

}  // namespace quantree
