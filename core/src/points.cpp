#include "quantree/core/points.hpp"

#include "rows.hpp"

namespace quantree {

double squared_distance(std::span<const double> a, std::span<const double> b) {
  return a.empty() ? 0 : squared_distance(a.data(), b.data(), std::ssize(a));
}

Rows gather(Rows points, std::span<const std::int32_t> members, std::vector<double>& buffer) {
  buffer.resize(members.size() * points.dim);
  double* out = buffer.data();
  for (const std::int32_t row : members) {
    for (Size j = 0; j < points.dim; ++j) *out++ = points[row][j];
  }
  return rows_of(buffer, points.dim);
}

}  // namespace quantree
