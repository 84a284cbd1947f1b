#include "zador.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace quantree {

std::optional<double> zador_limit(const Source& source, Size size) {
  // The normalised second moments of the best known lattices, from dimension 1.
  constexpr std::array kMoments{1.0 / 12, 0.080188, 0.078543, 0.076603, 0.075625,
                                0.074244, 0.073116, 0.071682, 0.071623, 0.070814};
  if (source.dim() > std::ssize(kMoments)) return std::nullopt;
  const auto d = static_cast<double>(source.dim());
  double limit = d * kMoments.at(source.dim() - 1) * std::pow(size, -2 / d);
  if (const auto* box = dynamic_cast<const Uniform*>(&source)) {
    for (Size j = 0; j < source.dim(); ++j)
      limit *= std::pow(box->high()[j] - box->low()[j], 2 / d);
  } else if (const auto* law = dynamic_cast<const Gaussian*>(&source)) {
    limit *= 2 * std::numbers::pi * std::pow(1 + 2 / d, 1 + d / 2);
    for (Size j = 0; j < source.dim(); ++j) limit *= std::pow(law->axes().row(j).norm(), 2 / d);
  } else {
    return std::nullopt;
  }
  return limit > 0 ? std::optional(limit) : std::nullopt;
}

}  // namespace quantree
