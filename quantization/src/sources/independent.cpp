#include <algorithm>

#include "checks.hpp"
#include "line/outline.hpp"
#include "quantree/quantization/laws.hpp"

namespace quantree {

LineLaw::Mapping pointwise(std::function<double(double)> function) {
  return [function = std::move(function)](std::span<double> values) {
    std::ranges::transform(values, values.begin(), std::cref(function));
  };
}

Independent::Independent(LineLaw law, Size dim) : law_(std::move(law)), dim_(dim) {
  check_dim(dim);
  const Outline outline(law_);
  if (outline.symmetric) symmetry_ = {Vector::Constant(dim, outline.median)};
  if (!(law_.moment_limit > 0))
    law_.moment_limit = std::min(outline.tail(-1).order, outline.tail(1).order);
}

void Independent::sample(Random& random, std::span<double> points) const {
  if (law_.sample) return law_.sample(random, points);
  for (double& x : points) x = (static_cast<double>(random() >> 12U) + 0.5) * 0x1p-52;
  law_.quantile(points);
}

bool Independent::from_unit_cube(std::span<double> points, std::span<double> weights) const {
  if (law_.sample) return false;  // Its quantile is slow.
  law_.quantile(points);
  std::ranges::fill(weights, 1);
  return true;
}

}  // namespace quantree
