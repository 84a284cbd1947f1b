// The update rule of cosine, or spherical, k-means: each point moves to the mean of its cell,
// scaled to length 1 (I. S. Dhillon and D. S. Modha, "Concept decompositions for large sparse text
// data using clustering", Machine Learning 42, 2001). Between vectors of length 1, the squared
// distance is 2 (1 − cos). So on rows of length 1 the usual search and the usual sums serve.

#include "budget.hpp"
#include "rule_tables.hpp"
#include "sources/derived_tables.hpp"
#include "update/update_rule.hpp"

namespace quantree {
namespace {

constexpr ByEffort<double> kMinGainOfDirections{3e-4, 2e-5, 0};

class Direction final : public UpdateRule {
 public:
  explicit Direction(Effort effort) : effort_(effort) {}

  void move(const Partition& /*cells*/, const CellSums& sums, Points& points) const override {
    sums.move_to_centroids(points.data());
    normalise(points);
  }
  void constrain(Points& points) const override { normalise(points); }
  [[nodiscard]] std::optional<double> min_gain() const override {
    return kMinGainOfDirections[effort_];
  }

 private:
  Effort effort_;
};

}  // namespace

UpdateRow direction_row() {
  return {"direction", "the centroid, scaled to length 1; --metric cosine chooses this",
          [](const OptimizeOptions& options) -> std::unique_ptr<UpdateRule> {
            return std::make_unique<Direction>(options.effort);
          }};
}

}  // namespace quantree
