// Prints a hash of the answers of every backend and metric, to compare between machines.

#include <fmt/format.h>

#include <bit>

#include "quantree/core/random.hpp"
#include "quantree/nns/backends.hpp"
#include "quantree/nns/metric_index.hpp"

namespace {

using namespace quantree;

Points drawn(Size count, Size dim, Random& random) {
  Points points(count, dim);
  for (double& x : points.reshaped()) x = random.uniform();
  points = points.cwiseAbs2();  // Denser near the origin.
  return points;
}

std::uint64_t digest(const auto& indices, const auto& distances) {
  std::uint64_t hash = 0;
  for (Size i = 0; i < indices.size(); ++i) {
    hash = Random(hash, indices.data()[i])();
    hash = Random(hash, std::bit_cast<std::uint64_t>(distances.data()[i]))();
  }
  return hash;
}

void print_digests(Size dim) {
  Random random(dim);
  const Points points = drawn(3000, dim, random);
  const Points queries = drawn(1000, dim, random);
  for (const std::string& backend : backend_names(dim)) {
    const auto index = make_index(points, {.backend = backend});
    for (const Size k : {1, 9}) {
      const Neighbors found = index->nearest(queries, k);
      fmt::print("{} d={} k={} {:x}\n", backend, dim, k,
                 digest(found.indices, found.squared_distances));
    }
    const FlatNeighbors near = index->within_flat(queries, 0.03 * static_cast<double>(dim));
    fmt::print("{} d={} ball {:x}\n", backend, dim, digest(near.indices, near.squared_distances));
  }
  for (const double p : {1.0, 2.0, std::numeric_limits<double>::infinity()}) {
    const MetricNeighbors found = MetricIndex(points, Vector::Ones(dim)).nearest(queries, 5, {p});
    fmt::print("periodic d={} p={} {:x}\n", dim, p, digest(found.indices, found.distances));
  }
}

}  // namespace

int main() {
  try {
    for (const Size dim : {1, 2, 3, 8, 16, 40}) print_digests(dim);
  } catch (...) {
    return 1;
  }
}
