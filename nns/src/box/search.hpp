#pragma once

// The Euclidean searches of a box tree. Each runs on the calling thread. minkowski.hpp has the
// searches under other metrics.

#include "box/tree.hpp"
#include "quantree/nns/index.hpp"
#include "query/collectors.hpp"

namespace quantree::box {

/// How many points, leaves and nodes a search has measured.
struct Work {
  Size points = 0;
  Size leaves = 0;
  Size nodes = 0;

  void operator+=(const Work& more) {
    points += more.points;
    leaves += more.leaves;
    nodes += more.nodes;
  }
};

/// The rows of the queries, sorted by the leaf that they start from. It is empty if sorting would
/// not pay. k is 0 if a radius bounds the search.
std::vector<std::int32_t> visiting_order(const Tree& tree, Rows queries, Size k, int threads);

/// Finds the output.k nearest points within `squared_radius`. A rank that no such point fills gets
/// kMissing. Packets do not count their work, so the count is complete only for a single query.
Work find_nearest(const Tree& tree, Rows queries, double squared_radius,
                  const NearestOutput& output);

/// The kernels of find_nearest. The first gives each query a lane of a vector, and returns those
/// that it has left undecided. The others decide all, for k = 1 and for any other k.
std::vector<std::int32_t> try_in_lanes(const Tree& tree, Rows queries, double squared_radius,
                                       const NearestOutput& output);
Work find_one(const Tree& tree, Rows queries, double squared_radius, const NearestOutput& output);
Work find_k_nearest(const Tree& tree, Rows queries, double squared_radius,
                    const NearestOutput& output);

/// Passes the sink each query's points within the radius, by distance and then by row. There is one
/// radius for each query, or one for all.
void list_within(const Tree& tree, Rows queries, std::span<const double> squared_radii,
                 const ListSink& sink);

void count_within(const Tree& tree, Rows queries, double squared_radius, Size* counts);

}  // namespace quantree::box
