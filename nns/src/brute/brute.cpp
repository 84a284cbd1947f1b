#include "backend_table.hpp"
#include "brute/scan.hpp"

namespace quantree {

brute::PackedPoints::PackedPoints(Rows points)
    : frame(points),
      // With u = 2^-24: 4u for rounding p and q, 2(d + 1)u for the sum, and as much to spare.
      tolerance(static_cast<double>(4 * points.dim + 12) * 0x1p-24),
      values(ceil_div(points.count, kWidth) * kWidth * (points.dim + 1)) {
  for (Size i = 0; i < ceil_div(points.count, kWidth) * kWidth; ++i) {
    float* column = &values[i / kWidth * kWidth * (points.dim + 1) + i % kWidth];
    if (i >= points.count) {
      column[0] = std::numeric_limits<float>::infinity();
      continue;
    }
    double norm = 0;
    for (Size j = 0; j < points.dim; ++j) {
      const double x = frame(points[i], j);
      norm += x * x;
      column[(j + 1) * kWidth] = static_cast<float>(-2 * x);
    }
    column[0] = static_cast<float>(norm * (1 - tolerance));
  }
}

namespace {

/// Every distance, as a blocked matrix product in float that filters for the exact comparison.
class Brute final : public Index {
 public:
  explicit Brute(const PointsRef& source) : Index(source), panels_(rows_of(points())) {}

  [[nodiscard]] std::string name() const override { return "brute"; }

  void find_nearest(std::span<const double> queries, Size k, std::span<std::int32_t> indices,
                    std::span<double> squared_distances) const override {
    brute::find_nearest(panels_, rows_of(points()), rows_of(queries, dim()),
                        {k, indices.data(), squared_distances.data()});
  }

  void find_within(std::span<const double> queries, double squared_radius,
                   std::span<std::vector<Neighbor>> found) const override {
    brute::find_within(panels_, rows_of(points()), rows_of(queries, dim()), squared_radius, found);
  }

 private:
  bool count(std::span<const double> queries, SearchProfile& profile) const override {
    profile.distances += rows_of(queries, dim()).count * size();
    return true;
  }

  brute::PackedPoints panels_;
};

}  // namespace

BackendRow brute_backend() {
  return {"brute", "every distance, as a blocked matrix product",
          [](const PointsRef& points, const IndexOptions& /*options*/) -> std::unique_ptr<Index> {
            return std::make_unique<Brute>(points);
          }};
}

}  // namespace quantree
