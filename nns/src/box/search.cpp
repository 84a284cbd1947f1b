// Sends the queries of a search for the nearest points to the fastest kernel that can answer them.

#include "box/search.hpp"

namespace quantree::box {

Work find_nearest(const Tree& tree, Rows queries, double squared_radius,
                  const NearestOutput& output) {
  constexpr Size kMinForLanes = 16;
  const Size k = output.k;
  const auto decide = k == 1 ? find_one : find_k_nearest;
  if (queries.count == 0) return {};
  if (queries.count < kMinForLanes) return decide(tree, queries, squared_radius, output);

  const std::vector<std::int32_t> left = try_in_lanes(tree, queries, squared_radius, output);
  if (left.empty()) return {};
  if (std::ssize(left) == queries.count) return decide(tree, queries, squared_radius, output);
  std::vector<double> gathered;
  std::vector<std::int32_t> indices(left.size() * k);
  std::vector<double> distances(left.size() * k);
  const Work work = decide(tree, gather(queries, left, gathered), squared_radius,
                           {k, indices.data(), distances.data()});
  for (Size i = 0; i < std::ssize(left); ++i) {
    std::copy_n(&indices[i * k], k, output.indices + left[i] * k);
    std::copy_n(&distances[i * k], k, output.squared_distances + left[i] * k);
  }
  return work;
}

}  // namespace quantree::box
