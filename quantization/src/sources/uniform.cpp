#include <algorithm>

#include "checks.hpp"
#include "law_table.hpp"

namespace quantree {

Uniform::Uniform(Size dim) {
  check_dim(dim, kMaxLawDim);
  low_.setZero(dim);
  high_.setOnes(dim);
}

Uniform::Uniform(Vector low, Vector high) : low_(std::move(low)), high_(std::move(high)) {
  check_dim(dim(), kMaxLawDim);
  if (high_.size() != dim()) {
    refuse("the low corner has {} coordinates, but the high one has {}", dim(), high_.size());
  }
  check_coordinates({low_.data(), 1, dim()}, "the low corner");
  check_coordinates({high_.data(), 1, dim()}, "the high corner");
  for (Size j = 0; j < dim(); ++j) {
    if (low_[j] >= high_[j]) {
      refuse("low must be below high, but in coordinate {} they are {} and {}", j + 1, low_[j],
             high_[j]);
    }
  }
}

void Uniform::stretch(std::span<double> points) const {
  for (double* point = points.data(); point < points.data() + points.size(); point += dim()) {
    for (Size j = 0; j < dim(); ++j) point[j] = low_[j] + point[j] * (high_[j] - low_[j]);
  }
}

void Uniform::sample(Random& random, std::span<double> points) const {
  for (double& x : points) x = random.uniform();
  stretch(points);
}

bool Uniform::from_unit_cube(std::span<double> points, std::span<double> weights) const {
  stretch(points);
  std::ranges::fill(weights, 1);
  return true;
}

std::optional<Symmetry> Uniform::offered_symmetry() const {
  return {{(low_ + high_) / 2}};
}

double Uniform::offered_zador_norm() const {
  return (high_ - low_).array().pow(2 / static_cast<double>(dim())).prod();
}

LawRow uniform_law() {
  return {"uniform",
          "the uniform law on a box, the unit cube by default",
          {"low", "high"},
          [](const LawArguments& given) -> std::unique_ptr<Source> {
            return std::make_unique<Uniform>(given.point(given.low, "low", 0),
                                             given.point(given.high, "high", 1));
          }};
}

}  // namespace quantree
