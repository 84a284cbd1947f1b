#include <Eigen/Eigenvalues>
#include <quantree/quantree.hpp>

int main() {
  // The library uses this solver too, so both hold a copy of it.
  const Eigen::MatrixXd covariance{{2, 1, 0}, {1, 2, 0}, {0, 0, 1}};
  const double largest =
      Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(covariance).eigenvalues()[2];

  const quantree::Gaussian law(quantree::Vector::Zero(3), covariance);
  const auto [grid, summary] = quantree::optimize(
      law,
      {.size = 2, .effort = quantree::Effort::quick, .index = {.backend = "pat", .leaf_size = 1}});
  quantree::write_grid(grid, "grid.csv");
  const quantree::Data data(quantree::read_points("grid.csv"));
  const double optimum = covariance.trace() - largest * 2 / EIGEN_PI;
  return std::abs(summary.distortion / optimum - 1) < 0.01 &&
                 quantree::evaluate(grid.points(), data).sse == 0
             ? 0
             : 1;
}
