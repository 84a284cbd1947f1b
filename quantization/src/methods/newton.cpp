// Optimal grids on the line, for each way in which a source can offer its density.

#include "engine/optimizer.hpp"
#include "line/stationary.hpp"
#include "line/tabulated_law.hpp"
#include "measure.hpp"

namespace quantree {
namespace {

/// The quadrature takes time in proportion to the tail.
constexpr double kLongestTail = 1e4;

/// The Z of a LineDensity. Gauss's rule on short panels is exact to rounding.
class SmoothLaw final : public LineMeasure {
 public:
  explicit SmoothLaw(const LineDensity& law) : law_(law) {}

  [[nodiscard]] double density(double x) const override { return law_.density(x); }
  [[nodiscard]] bool allows(double from, double to) const override {
    return std::abs(to - from) <= 1;
  }
  [[nodiscard]] LineMoments half_cell(double x, double side, double length) const override {
    if (std::isinf(length)) length = law_.tail;
    const int panels = 1 + static_cast<int>(length * (2 + std::abs(x)));
    LineMoments sums{};
    for (int panel = panels - 1; panel >= 0; --panel) {
      add_moments([&](double t) { return law_.density(x + side * t); }, length * panel / panels,
                  length * (panel + 1) / panels, sums);
    }
    return sums;
  }

 private:
  const LineDensity& law_;
};

Evaluation result_of(const LineMeasure& law, const Line& x, double location = 0, double scale = 1) {
  const LineCells cells(law, x);
  const auto array = [](const Line& values) {
    return Eigen::ArrayXd::Map(values.data(), std::ssize(values));
  };
  check_no_overflow((array(cells.errors) / array(cells.weights)).maxCoeff());
  return {.grid = Grid(location + scale * array(x), array(cells.weights),
                       scale * scale * array(cells.errors) / array(cells.weights),
                       scale * array(cells.distances) / array(cells.weights)),
          .distortion = scale * scale * cells.distortion};
}

/// The global optimum for a fine discrete copy of the law.
Line discrete_optimum(const TabulatedLaw& law, Size size) {
  constexpr Size kAtoms = 4096;
  const Line atoms = law.spread_points(kAtoms);
  const Data data(Points::Map(atoms.data(), kAtoms, 1),
                  Vector::Map(LineCells(law, atoms).weights.data(), kAtoms));
  const Points points =
      optimize(data, {.size = size, .method = Method::exact, .threads = 1}).grid.points();
  return {points.data(), points.data() + points.size()};
}

Evaluation solve_any_law(const Source& source, Size size) {
  // A law that is not log-concave may have several stationary grids. Those of a larger size differ
  // little.
  constexpr Size kMostForSecondStart = 128;
  const TabulatedLaw law(*source.offered_line_law());
  const auto symmetry = source.offered_symmetry();
  std::optional<Line> best = make_stationary(
      law, law.spread_points(size), symmetry ? std::optional(symmetry->centre[0]) : std::nullopt);
  const auto beats_best = [&](const Line& x) {
    return std::ssize(x) == size &&
           (!best || LineCells(law, x).distortion < LineCells(law, *best).distortion * (1 - 1e-9));
  };
  if (!best && symmetry) best = make_stationary(law, law.spread_points(size), std::nullopt);
  if (size > 1 && size <= kMostForSecondStart) {
    const Line start = discrete_optimum(law, size);
    const std::optional<Line> other =
        beats_best(start) ? make_stationary(law, start, std::nullopt) : std::nullopt;
    if (other) best = other;
  }
  if (!best) {
    refuse(
        "newton finds no grid of {} points for the law '{}': its tail may be too heavy, or its "
        "spread too small, for so many in a double",
        size, source.name());
  }
  return result_of(law, *best);
}

Evaluation cut_evenly(const FlatBox& box, Size size) {
  const double width = (box.high[0] - box.low[0]) / static_cast<double>(size);
  Points points(size, 1);
  for (Size i = 0; i < size; ++i)
    points(i, 0) = box.low[0] + (static_cast<double>(i) + 0.5) * width;
  return {
      .grid = Grid(std::move(points), Vector::Constant(size, 1 / static_cast<double>(size)),
                   Vector::Constant(size, width * width / 12), Vector::Constant(size, width / 4)),
      .distortion = width * width / 12};
}

Evaluation solve_on_line(const Problem& problem) {
  const Source& source = problem.source;
  if (const auto box = source.offered_box()) return cut_evenly(*box, problem.options.size);
  if (source.offered_line_law() != nullptr) return solve_any_law(source, problem.options.size);
  const LineDensity law = *source.offered_density();
  if (!(law.density && law.point_quantile && law.scale >= 0 && law.tail > 0 &&
        law.tail <= kLongestTail)) {
    refuse(
        "the density of the source '{}' needs both its functions, a scale from 0 up, and a tail "
        "above 0 and at most {}",
        source.name(), kLongestTail);
  }
  const auto symmetry = source.offered_symmetry();
  const Size size = law.scale == 0 ? 1 : problem.options.size;
  const bool symmetric = law.scale == 0 || (symmetry && symmetry->centre[0] == law.location);
  Line start(size);
  for (Size i = 0; i < size; ++i)
    start[i] = law.point_quantile(static_cast<double>(i + 1) / static_cast<double>(size + 1));
  const SmoothLaw smooth(law);
  const std::optional<Line> x =
      make_stationary(smooth, start, symmetric ? std::optional(0.0) : std::nullopt);
  if (!x) throw Error("newton did not converge for this many points: use another method");
  return result_of(smooth, *x, law.location, law.scale);
}

}  // namespace

MethodRow newton_method() {
  return {.method = Method::newton,
          .name = "newton",
          .help = "Newton's method on exact cell integrals, for a law on the line",
          .suits =
              [](const Source& source, const OptimizeOptions& options) {
                return source.dim() == 1 && options.power == 2 &&
                       (source.offered_line_law() != nullptr || source.offered_density() ||
                        source.offered_box());
              },
          .needs = "a distribution with a density, dimension 1 and power 2",
          .volunteers = always,
          .solve = solve_on_line};
}

}  // namespace quantree
