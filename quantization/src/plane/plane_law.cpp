#include "plane/plane_law.hpp"

#include <cmath>
#include <numbers>

namespace quantree {

double PlaneLaw::density(const Vector2& z) const {
  return normal ? std::exp(-z.squaredNorm() / 2) * (std::numbers::inv_pi / 2) : 0.25;
}

Points PlaneLaw::standardized(const Points& points) const {
  return (points.rowwise() - centre.transpose()) / unit;
}

Points PlaneLaw::restored(const Points& sites) const {
  return (sites * unit).rowwise() + centre.transpose();
}

std::optional<PlaneLaw> plane_law_of(const Source& source) {
  if (source.dim() != 2) return std::nullopt;
  PlaneLaw law{Vector2::Zero(), 1, Matrix2::Zero(), false};
  if (const auto normal = source.offered_normal()) {
    law = {normal->mean, 1, normal->axes.transpose(), true};
  } else if (const auto box = source.offered_box()) {
    law = {(box->low + box->high) / 2, 1, ((box->high - box->low) / 2).asDiagonal(), false};
  }
  const double longest = std::max(law.axes.col(0).stableNorm(), law.axes.col(1).stableNorm());
  if (!std::isnormal(longest)) return std::nullopt;
  law.unit = std::ldexp(1.0, std::ilogb(longest));
  law.axes /= law.unit;
  return law;
}

}  // namespace quantree
