// Chooses the axes of a Projection one by one. Each starts at the longest row of a sample, and
// takes one step of power iteration. It is then taken out of the sample, as in Hotelling's
// deflation.

#include "projected/projection.hpp"

#include <cmath>

#include "query/point_store.hpp"
#include "row_kernels.hpp"

namespace quantree::projected {
namespace {

constexpr Size kSampleRows = 96;
/// An axis with less than this share of the first one's variance would hardly tighten the bound.
constexpr double kMinShare = 1e-3;

/// Rows of `dim` numbers that are orthonormal, or a single row of zeros if the sample has no
/// spread.
Points leading_axes(Points centred) {
  Points axes = Points::Zero(std::min(Projection::kMaxAxes, centred.cols()), centred.cols());
  const double largest = centred.cwiseAbs().maxCoeff();
  if (!(largest > 0)) return axes.topRows(1);
  centred /= largest;
  double most_variance = 0;
  Size found = 0;
  for (; found < axes.rows(); ++found) {
    Size longest = 0;
    if (centred.rowwise().squaredNorm().maxCoeff(&longest) <= 1e-12 * most_variance) break;
    Vector along = centred * centred.row(longest).transpose();
    const Vector axis = (centred.transpose() * along).normalized();
    along.noalias() = centred * axis;
    if (along.squaredNorm() < kMinShare * most_variance) break;
    most_variance = std::max(most_variance, along.squaredNorm());
    axes.row(found) = axis;
    centred.noalias() -= along * axis.transpose();
  }
  return axes.topRows(found);
}

}  // namespace

Projection::Projection(AnyRows points) : dim(points.dim), centre(dim), weights(dim * kMaxAxes) {
  Points sample(std::min(kSampleRows, points.count), dim);
  for (Size i = 0; i < sample.rows(); ++i)
    points.copy_row(spread_place(i, sample.rows(), points.count), &sample(i, 0));
  auto mean = Eigen::RowVectorXd::Map(centre.data(), dim);
  mean = sample.colwise().mean();
  const Points chosen = leading_axes(sample.rowwise() - mean);
  axes = chosen.rows();
  // The squared norm of a matrix A is the largest eigenvalue of A·Aᵀ, which by Gershgorin's theorem
  // is at most the largest absolute sum of a row.
  for (Size a = 0; a < axes; ++a) {
    double sum = 0;
    for (Size b = 0; b < axes; ++b) sum += std::abs(chosen.row(a).dot(chosen.row(b)));
    stretch = std::max(stretch, std::sqrt(sum));
    for (Size j = 0; j < dim; ++j) weights[j * kMaxAxes + a] = chosen(a, j);
  }
}

double Projection::offset_of(const double* query) const {
  return std::sqrt(quick_distance(query, centre.data(), dim));
}

// Let u = 2^-53, and let c be the centre. A coordinate of the projection of x is a sum of `dim`
// products, so in any order its error is below (dim + 2)·u·|x - c|. The 16 coordinates together
// move by at most four times that. A point within r of the query q has |p - c| ≤ |q - c| + r, so
// the two projections are at most stretch·r + 4(dim + 2)·u·(2|q - c| + r) apart. The factor kWiden
// covers the term in r, the error of `stretch`, and the rounding of both squared distances.
// kUnderflow covers their underflow, which moves a root by less than 2^-529.
double Projection::limit(double query_offset, double squared_distance) const {
  constexpr double kWiden = 1 + 1e-9;
  constexpr double kUnderflow = 0x1p-510;
  const double moved = static_cast<double>(dim + 2) * 0x1p-49 * query_offset;
  const double radius = stretch * kWiden * (std::sqrt(squared_distance) + moved + kUnderflow);
  return radius * radius;
}

}  // namespace quantree::projected
