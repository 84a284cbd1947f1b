// The runs whose checkpoints version 0.2 stored. Add to this file, and never edit it.
#pragma once

#include <quantree/quantree.hpp>

namespace version_0_2 {

/// The uniform law on a ball. Its draws call no library function, so they are the same everywhere.
class Ball final : public quantree::Source {
 public:
  [[nodiscard]] std::string name() const override { return "ball"; }
  [[nodiscard]] quantree::Size dim() const override { return 3; }
  void sample(quantree::Random& random, std::span<double> points) const override {
    for (std::size_t i = 0; i < points.size();) {
      const std::span<double> x = points.subspan(i, 3);
      for (double& value : x) value = 2 * random.uniform() - 1;
      if (x[0] * x[0] + x[1] * x[1] + x[2] * x[2] <= 1) i += 3;
    }
  }
  [[nodiscard]] std::optional<quantree::Symmetry> offered_symmetry() const override {
    return quantree::Symmetry{.centre = quantree::Vector::Zero(3), .deviation = std::sqrt(0.2)};
  }
  [[nodiscard]] std::string offered_identity() const override { return "radius 1"; }
};

/// Calls visit(name, source, options) for each run.
void for_each_run(const auto& visit) {
  using quantree::Effort;
  using quantree::Method;
  using Options = quantree::OptimizeOptions;
  const quantree::Uniform square(2);
  quantree::Points rows(40'000, 2);
  for (int i = 0; i < rows.rows(); ++i) rows.row(i) << i * 37 % 1009, i * i % 1013;
  visit("anneal", square, Options{.size = 4, .effort = Effort::quick});
  visit("tournament", Ball(), Options{.size = 24, .samples = 600'000});
  visit("clvq", square, Options{.size = 4, .method = Method::clvq, .effort = Effort::quick});
  visit("lloyd", square, Options{.size = 4, .method = Method::lloyd, .effort = Effort::quick});
  visit("swap", quantree::Data(rows.topRows(400)), Options{.size = 4});
  visit("summary", quantree::Data(rows), Options{.size = 4, .effort = Effort::quick});
}

}  // namespace version_0_2
