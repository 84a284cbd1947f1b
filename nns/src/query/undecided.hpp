#pragma once

#include "query/collectors.hpp"

namespace quantree {

/// Calls decide(queries, output) on those queries that a faster search has left undecided, and puts
/// the answers in their places.
template <class Decide>
void decide_the_rest(std::span<const std::int32_t> undecided, Rows queries,
                     const NearestOutput& output, const Decide& decide) {
  if (undecided.empty()) return;
  if (std::ssize(undecided) == queries.count) return void(decide(queries, output));
  const Size k = output.k;
  std::vector<double> gathered;
  std::vector<std::int32_t> indices(undecided.size() * k);
  std::vector<double> distances(undecided.size() * k);
  decide(gather(queries, undecided, gathered), NearestOutput{k, indices.data(), distances.data()});
  for (Size i = 0; i < std::ssize(undecided); ++i) {
    std::copy_n(&indices[i * k], k, output.indices + undecided[i] * k);
    std::copy_n(&distances[i * k], k, output.squared_distances + undecided[i] * k);
  }
}

}  // namespace quantree
