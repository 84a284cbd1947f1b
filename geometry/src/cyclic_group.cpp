#include "cyclic_group.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace quantree {

CyclicGroup::CyclicGroup(Vector centre, Size order) : order_(order), centre_(std::move(centre)) {
  // The planes turn by the different primitive angles, so that no power fixes a point of theirs.
  std::vector<Size> speeds;
  for (Size k = 1; 2 * k <= order; ++k) {
    if (std::gcd(k, order) == 1) speeds.push_back(k);
  }
  for (Size times = 0; times < order; ++times) {
    for (Size plane = 0; plane < centre_.size() / 2; ++plane) {
      const Size share = times * speeds[plane % std::ssize(speeds)] % order;
      const double angle =
          2 * std::numbers::pi * static_cast<double>(share) / static_cast<double>(order);
      cosines_.push_back(std::cos(angle));
      sines_.push_back(2 * share == order ? 0 : std::sin(angle));
    }
  }
}

void CyclicGroup::turn(const double* vector, Size times, double* turned) const {
  const Size planes = centre_.size() / 2;
  for (Size plane = 0; plane < planes; ++plane) {
    const double cosine = cosines_[times * planes + plane];
    const double sine = sines_[times * planes + plane];
    turned[2 * plane] = cosine * vector[2 * plane] - sine * vector[2 * plane + 1];
    turned[2 * plane + 1] = sine * vector[2 * plane] + cosine * vector[2 * plane + 1];
  }
  if (centre_.size() % 2 == 1) turned[2 * planes] = (times % 2 == 0 ? 1 : -1) * vector[2 * planes];
}

Points CyclicGroup::orbits_of(const Points& points) const {
  const Size orbits = points.rows() / order_;
  Points result = Points::Zero(std::min(orbits * order_ + 1, points.rows()), points.cols());
  for (Size orbit = 0; orbit < orbits; ++orbit) {
    const Vector vector = points.row(orbit * order_ + order_ - 1).transpose() - centre_;
    for (Size k = 0; k < order_; ++k) turn(vector.data(), k, &result(orbit * order_ + k, 0));
  }
  return result.rowwise() + centre_.transpose();
}

Points CyclicGroup::restored(const Points& points) const {
  Points vectors = points.topRows(std::min(points.rows() / order_ * order_ + 1, points.rows()));
  vectors.rowwise() -= centre_.transpose();
  average(vectors);
  return vectors.rowwise() + centre_.transpose();
}

void CyclicGroup::average(Points& vectors) const {
  Vector mean(vectors.cols());
  Vector turned(vectors.cols());
  for (Size first = 0; first + order_ <= vectors.rows(); first += order_) {
    mean.setZero();
    for (Size k = 0; k < order_; ++k) {
      turn(&vectors(first + k, 0), (order_ - k) % order_, turned.data());
      mean += turned / static_cast<double>(order_);
    }
    for (Size k = 0; k < order_; ++k) turn(mean.data(), k, &vectors(first + k, 0));
  }
  vectors.bottomRows(vectors.rows() % order_).setZero();
}

}  // namespace quantree
