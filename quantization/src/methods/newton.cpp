// Optimal grids on the line. The distortion's Hessian is tridiagonal, so a Newton step takes O(N).

#include <boost/math/quadrature/gauss.hpp>

#include "engine/optimizer.hpp"

namespace quantree {
namespace {

using Line = std::vector<double>;

/// The quadrature takes time in proportion to the tail.
constexpr double kLongestTail = 1e4;

/// The integrals of 1, t and t² times the density at x + side · t, for t from 0 to `length`.
/// Differences of a CDF would cancel in a narrow cell. Gauss's rule on short panels is
/// exact to rounding.
std::array<double, 3> half_cell(const LineDensity& law, double x, double side, double length) {
  using Rule = boost::math::quadrature::gauss<double, 10>;
  const int panels = 1 + static_cast<int>(length * (2 + std::abs(x)));
  const double half = length / panels / 2;
  std::array<double, 3> sums{};
  for (int panel = panels - 1; panel >= 0; --panel) {
    for (std::size_t k = 0; k < 2 * Rule::abscissa().size(); ++k) {
      const double t = half * (2 * panel + 1 + (k % 2 == 0 ? 1 : -1) * Rule::abscissa()[k / 2]);
      const double mass = half * Rule::weights()[k / 2] * law.density(x + side * t);
      sums = {sums[0] + mass, sums[1] + mass * t, sums[2] + mass * t * t};
    }
  }
  return sums;
}

/// The integrals over each cell of a grid of Z, the law before its scale and location.
struct CellIntegrals {
  Line weights;
  Line offsets;
  Line errors;
  Line distances;
  double distortion = 0;

  CellIntegrals(const LineDensity& law, const Line& x) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      const auto left = half_cell(law, x[i], -1, i == 0 ? law.tail : (x[i] - x[i - 1]) / 2);
      const auto right =
          half_cell(law, x[i], 1, i + 1 == x.size() ? law.tail : (x[i + 1] - x[i]) / 2);
      weights.push_back(left[0] + right[0]);
      offsets.push_back(right[1] - left[1]);
      distances.push_back(right[1] + left[1]);
      errors.push_back(left[2] + right[2]);
      distortion += errors.back();
    }
  }
};

/// The grid after a Newton step, which `damping` shortens and turns towards Lloyd's. Nothing if the
/// Hessian is not positive, or points would cross.
std::optional<Line> stepped(const LineDensity& law, bool symmetric, const Line& x,
                            const CellIntegrals& cells, double damping) {
  const Size size = std::ssize(x);
  const auto coupling = [&](Size i) {
    return i < 0 || i + 1 == size ? 0 : law.density((x[i] + x[i + 1]) / 2) * (x[i + 1] - x[i]) / 4;
  };
  Line pivots(size);
  Line step = cells.offsets;
  for (Size i = 0; i < size; ++i) {
    const double below = coupling(i - 1);
    pivots[i] = cells.weights[i] * (1 + damping) - below - coupling(i);
    if (i > 0) {
      pivots[i] -= below * below / pivots[i - 1];
      step[i] += below / pivots[i - 1] * step[i - 1];
    }
    if (!(pivots[i] > 0)) return std::nullopt;
  }
  for (Size i = size - 1; i >= 0; --i)
    step[i] = (step[i] + (i + 1 < size ? coupling(i) * step[i + 1] : 0)) / pivots[i];
  Line moved(size);
  for (Size i = 0; i < size; ++i) {
    moved[i] = x[i] + (symmetric ? (step[i] - step[size - 1 - i]) / 2 : step[i]);
    if (std::abs(step[i]) > 1 || (i > 0 && moved[i] <= moved[i - 1])) return std::nullopt;
  }
  return moved;
}

/// The grid of Z. That of a symmetric law is kept exactly symmetric.
Line standard_grid(const LineDensity& law, bool symmetric, Size size) {
  constexpr int kMaxSteps = 200;
  Line x(size);
  for (Size i = 0; i < (symmetric ? size / 2 : size); ++i) {
    x[i] = law.point_quantile(static_cast<double>(i + 1) / static_cast<double>(size + 1));
    if (symmetric) x[size - 1 - i] = -x[i];
  }
  CellIntegrals cells(law, x);
  double damping = 0;
  for (int step = 0; step < kMaxSteps; ++step) {
    const std::optional<Line> moved = stepped(law, symmetric, x, cells, damping);
    const std::optional<CellIntegrals> after =
        moved ? std::optional(CellIntegrals(law, *moved)) : std::nullopt;
    if (!after || after->distortion > cells.distortion * (1 + 1e-13)) {
      damping = std::max(10 * damping, 1e-8);
      continue;
    }
    double longest = 0;
    for (Size i = 0; i < size; ++i) longest = std::max(longest, std::abs((*moved)[i] - x[i]));
    x = *moved;
    cells = *after;
    if (damping == 0 && longest < 1e-10) return x;  // The next step would be about its square.
    damping = damping > 1e-8 ? damping / 10 : 0;
  }
  throw Error("newton did not converge for this many points: use another method");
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
  const Line x =
      standard_grid(law, law.scale == 0 || (symmetry && symmetry->centre[0] == law.location), size);
  const CellIntegrals cells(law, x);
  const auto array = [&](const Line& values) { return Eigen::ArrayXd::Map(values.data(), size); };
  return {.grid = Grid(law.location + law.scale * array(x), array(cells.weights),
                       law.scale * law.scale * array(cells.errors) / array(cells.weights),
                       law.scale * array(cells.distances) / array(cells.weights)),
          .distortion = law.scale * law.scale * cells.distortion};
}

}  // namespace

MethodRow newton_method() {
  return {.method = Method::newton,
          .name = "newton",
          .help = "Newton's method on exact cell integrals, for a law on the line",
          .suits =
              [](const Source& source, const OptimizeOptions& options) {
                return source.dim() == 1 && options.power == 2 &&
                       (source.offered_density() || source.offered_box());
              },
          .needs = "a distribution with a density, dimension 1 and power 2",
          .volunteers = always,
          .solve = solve_on_line};
}

}  // namespace quantree
