#include "quantree/quantization/grid.hpp"

#include "checks.hpp"

namespace quantree {
namespace {

void check_statistic(const Vector& values, Size size, std::string_view name) {
  if (values.size() != 0 && values.size() != size) {
    refuse("a grid of {} points cannot have {} values of {}", size, values.size(), name);
  }
  for (Size i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i]) || values[i] < 0) {
      refuse("the {} of row {} of the grid is {}, but must be finite and at least 0", name, i + 1,
             values[i]);
    }
  }
}

}  // namespace

Grid::Grid(Points points, Vector weights, Vector local_l2, Vector local_l1)
    : points_(std::move(points)),
      weights_(std::move(weights)),
      local_l2_(std::move(local_l2)),
      local_l1_(std::move(local_l1)) {
  if (size() == 0) refuse("a grid needs at least one point");
  check_dim(dim());
  check_coordinates(rows_of(points_), "the grid");
  check_statistic(weights_, size(), "weight");
  check_statistic(local_l2_, size(), "local_l2");
  check_statistic(local_l1_, size(), "local_l1");
}

void Grid::require_weights() const {
  if (weights_.size() == 0) refuse("this grid has no weights: evaluate it to get them");
}

}  // namespace quantree
