#include "principal_axis.hpp"

namespace quantree {

Vector principal_axis(const Points& centred) {
  constexpr int kIterations = 24;
  const Size dim = centred.cols();
  const double largest = centred.cwiseAbs().maxCoeff();
  if (largest == 0) return Vector::Unit(dim, 0);
  const Points scaled = centred / largest;  // Its squares neither overflow nor vanish.
  // The covariance is the cheaper operator when it is smaller than the points.
  const bool tall = dim < std::min<Size>(scaled.rows(), 2 * kIterations);
  const Points covariance = tall ? Points(scaled.transpose().lazyProduct(scaled)) : Points();
  Size farthest = 0;
  scaled.rowwise().squaredNorm().maxCoeff(&farthest);
  Vector axis = scaled.row(farthest).normalized();
  Vector next(dim);
  for (int i = 0; i < kIterations; ++i) {
    if (tall) {
      next.noalias() = covariance * axis;
    } else {
      next.noalias() = scaled.transpose() * (scaled * axis);
    }
    axis = next / next.norm();
  }
  return axis;
}

}  // namespace quantree
