// Sends the queries of a search for the nearest points to the fastest kernel that can answer them.

#include "box/search.hpp"

#include "query/undecided.hpp"

namespace quantree::box {

Work find_nearest(const Tree& tree, Rows queries, double squared_radius,
                  const NearestOutput& output) {
  constexpr Size kMinForLanes = 16;
  const auto decide = output.k == 1 ? find_one : find_k_nearest;
  if (queries.count == 0) return {};
  if (queries.count < kMinForLanes) return decide(tree, queries, squared_radius, output);

  decide_the_rest(
      try_in_lanes(tree, queries, squared_radius, output), queries, output,
      [&](Rows rest, const NearestOutput& to) { decide(tree, rest, squared_radius, to); });
  return {};
}

}  // namespace quantree::box
