#include "methods/anneal/cooling.hpp"

#include "engine/centres.hpp"

namespace quantree {

double learn_from(const Stream& batch, double step, double power, const Orbits& orbits,
                  Assigner& assigner, Points& points) {
  assigner.set(points);
  const auto [sums, distortion] = pull_of(assigner, batch, power);
  const double gain = step * static_cast<double>(orbits.group.order() * batch.samples) /
                      (kSamplesPerPoint * sums.total_weight());
  Points moves(points.rows(), points.cols());
  Size first = 0;
  for (const Size length : orbits.lengths) {
    double weight = 0;
    for (Size i = first; i < first + length; ++i)
      weight += sums.weight(i) / static_cast<double>(length);
    const double share = weight > 0 ? std::min(gain, 1 / weight) : 0;  // None passes its centroid.
    for (Size i = first; i < first + length; ++i) {
      for (Size j = 0; j < points.cols(); ++j) moves(i, j) = share * sums.offset(i)[j];
    }
    first += length;
  }
  orbits.impose(moves);
  points += moves;
  return distortion;
}

}  // namespace quantree
