// A distribution and a search backend defined outside the library, and passed to optimize().

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <quantree/quantree.hpp>

namespace {

using quantree::Size;

/// The uniform distribution on the unit circle.
class Circle final : public quantree::Source {
 public:
  [[nodiscard]] std::string name() const override { return "circle"; }
  [[nodiscard]] Size dim() const override { return 2; }

  void sample(quantree::Random& random, std::span<double> points) const override {
    for (std::size_t i = 0; i < points.size(); i += 2) {
      const double angle = 2 * std::numbers::pi * random.uniform();
      points[i] = std::cos(angle);
      points[i + 1] = std::sin(angle);
    }
  }
};

/// The simplest exact search: measure every point, and keep the k nearest.
class Exhaustive final : public quantree::Index {
 public:
  using Index::Index;

  [[nodiscard]] std::string name() const override { return "exhaustive"; }

  void find_nearest(std::span<const double> queries, Size k, std::span<std::int32_t> indices,
                    std::span<double> squared_distances) const override {
    std::vector<quantree::Neighbor> all(size());
    for (Size q = 0; q < std::ssize(queries) / dim(); ++q) {
      const auto query = queries.subspan(q * dim(), dim());
      for (std::int32_t i = 0; i < size(); ++i) {
        all[i] = {quantree::squared_distance(query, std::span(&points()(i, 0), dim())), i};
      }
      std::partial_sort(all.begin(), all.begin() + k, all.end());  // Ties go to the lowest index.
      for (Size i = 0; i < k; ++i) {
        indices[q * k + i] = all[i].index;
        squared_distances[q * k + i] = all[i].squared_distance;
      }
    }
  }
};

}  // namespace

int main() {
  constexpr Size kSize = 8;
  quantree::OptimizeOptions options{.size = kSize, .samples = 500'000};
  const quantree::Result built_in = quantree::optimize(Circle(), options);
  options.index_factory = [](const quantree::PointsRef& points) {
    return std::make_unique<Exhaustive>(points);
  };
  const auto [grid, summary] = quantree::optimize(Circle(), options);

  // The best points are the centroids of equal arcs, which lie at radius sin(a)/a.
  const double half_arc = std::numbers::pi / kSize;
  const double optimum = 1 - std::pow(std::sin(half_arc) / half_arc, 2);
  const bool same = grid.points() == built_in.grid.points();
  std::printf("Distortion %.5f on the %s backend; the optimum is %.5f.\n", summary.distortion,
              summary.backend.c_str(), optimum);
  std::printf("The built-in backend gives %s grid.\n", same ? "the same" : "another");
  return same && std::abs(summary.distortion / optimum - 1) < 0.01 ? 0 : 1;
}
