// Optimal grids on the line. The distortion's Hessian is tridiagonal, so a Newton step takes O(N).

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <numbers>

#include "method.hpp"
#include "quantree/core/error.hpp"

namespace quantree {
namespace {

using Line = std::vector<double>;

double density(double x) {
  return std::exp(-x * x / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

/// The integrals of 1, t and t² times the density at x + side · t, for t from 0 to `length`.
/// Differences of the normal CDF would cancel in a narrow cell. Gauss's rule on short panels is
/// exact to rounding.
std::array<double, 3> half_cell(double x, double side, double length) {
  using Rule = boost::math::quadrature::gauss<double, 10>;
  const int panels = 1 + static_cast<int>(length * (2 + std::abs(x)));
  const double half = length / panels / 2;
  std::array<double, 3> sums{};
  for (int panel = panels - 1; panel >= 0; --panel) {
    for (std::size_t k = 0; k < 2 * Rule::abscissa().size(); ++k) {
      const double t = half * (2 * panel + 1 + (k % 2 == 0 ? 1 : -1) * Rule::abscissa()[k / 2]);
      const double mass = half * Rule::weights()[k / 2] * density(x + side * t);
      sums = {sums[0] + mass, sums[1] + mass * t, sums[2] + mass * t * t};
    }
  }
  return sums;
}

/// The integrals over each cell of a grid of N(0, 1).
struct Cells {
  Line weights;
  Line offsets;
  Line errors;
  Line distances;
  double distortion = 0;

  explicit Cells(const Line& x) {
    constexpr double kTail = 12;  // The density is below 1e-31 this far past an end point.
    for (std::size_t i = 0; i < x.size(); ++i) {
      const auto left = half_cell(x[i], -1, i == 0 ? kTail : (x[i] - x[i - 1]) / 2);
      const auto right = half_cell(x[i], 1, i + 1 == x.size() ? kTail : (x[i + 1] - x[i]) / 2);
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
std::optional<Line> stepped(const Line& x, const Cells& cells, double damping) {
  const Size size = std::ssize(x);
  const auto coupling = [&](Size i) {
    return i < 0 || i + 1 == size ? 0 : density((x[i] + x[i + 1]) / 2) * (x[i + 1] - x[i]) / 4;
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
    moved[i] = x[i] + (step[i] - step[size - 1 - i]) / 2;  // Keeps the symmetry exact.
    if (std::abs(step[i]) > 1 || (i > 0 && moved[i] <= moved[i - 1])) return std::nullopt;
  }
  return moved;
}

Line standard_gaussian_grid(Size size) {
  constexpr int kMaxSteps = 200;
  // For large N the points follow N(0, 3).
  Line x(size);
  for (Size i = 0; i < size / 2; ++i) {
    x[size - 1 - i] = std::sqrt(6.0) * boost::math::erfc_inv((2.0 * static_cast<double>(i) + 2) /
                                                             static_cast<double>(size + 1));
    x[i] = -x[size - 1 - i];
  }
  Cells cells(x);
  double damping = 0;
  for (int step = 0; step < kMaxSteps; ++step) {
    const std::optional<Line> moved = stepped(x, cells, damping);
    const std::optional<Cells> after = moved ? std::optional(Cells(*moved)) : std::nullopt;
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

}  // namespace

Evaluation solve_on_line(const Source& source, Size size) {
  if (const auto* box = dynamic_cast<const Uniform*>(&source)) {
    const double width = (box->high()[0] - box->low()[0]) / static_cast<double>(size);
    Points points(size, 1);
    for (Size i = 0; i < size; ++i)
      points(i, 0) = box->low()[0] + (static_cast<double>(i) + 0.5) * width;
    return {
        .grid = Grid(std::move(points), Vector::Constant(size, 1 / static_cast<double>(size)),
                     Vector::Constant(size, width * width / 12), Vector::Constant(size, width / 4)),
        .distortion = width * width / 12};
  }
  const auto& law = dynamic_cast<const Gaussian&>(source);
  const double deviation = law.axes()(0, 0);
  if (deviation == 0) size = 1;
  const Line x = standard_gaussian_grid(size);
  const Cells cells(x);
  const auto array = [&](const Line& values) { return Eigen::ArrayXd::Map(values.data(), size); };
  return {.grid = Grid(law.mean()[0] + deviation * array(x), array(cells.weights),
                       deviation * deviation * array(cells.errors) / array(cells.weights),
                       deviation * array(cells.distances) / array(cells.weights)),
          .distortion = deviation * deviation * cells.distortion};
}

}  // namespace quantree
