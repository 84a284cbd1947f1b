#include "starts/lattice_start.hpp"

#include <cmath>

#include "lattice.hpp"
#include "rows.hpp"

namespace quantree {

Points lattice_start(const Symmetry& round, Size size, double shift, std::uint64_t seed) {
  // A little off centre, the last shell is cut to a cap. That anneals far better than a scatter.
  constexpr double kOffCentre = 0.2;
  Vector centre(round.centre.size());
  Random random(seed);
  Gaussian(centre.size()).sample(random, span_of(centre.data(), centre.size()));
  centre *= kOffCentre / centre.norm();
  centre[0] += shift;
  Points points = nearest_of_lattice(centre, size);
  points.rowwise() -= points.colwise().mean().eval();
  // The variance that the rate-distortion bound gives to so many points.
  const auto dim = static_cast<double>(centre.size());
  const auto count = static_cast<double>(size);
  const double variance = dim * (1 - std::pow(count, -2 / dim));
  points *= round.deviation * std::sqrt(variance * count / points.squaredNorm());
  return points.rowwise() + round.centre.transpose();
}

}  // namespace quantree
