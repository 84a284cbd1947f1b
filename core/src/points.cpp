#include "quantree/core/points.hpp"

#include "fixed_dim.hpp"
#include "rows.hpp"

namespace quantree {

double squared_distance(std::span<const double> a, std::span<const double> b) {
  return a.empty() ? 0 : squared_distance(a.data(), b.data(), std::ssize(a));
}

Rows gather(Rows points, std::span<const std::int32_t> members, std::vector<double>& buffer) {
  buffer.resize(members.size() * points.dim);
  with_fixed_dim<4>(points.dim, [&]<Size D>(FixedDim<D>) {
    constexpr Size kAhead = 32;
    const Size dim = dim_or<D>(points.dim);
    const Size count = std::ssize(members);
    double* out = buffer.data();
    for (Size i = 0; i < count; ++i, out += dim) {
      __builtin_prefetch(points.data + members[std::min(i + kAhead, count - 1)] * dim);
      for (Size j = 0; j < dim; ++j) out[j] = points.data[members[i] * dim + j];
    }
  });
  return rows_of(buffer, points.dim);
}

}  // namespace quantree
