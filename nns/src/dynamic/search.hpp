#pragma once

// Searches of several segments, on the calling thread. A point is named by its place: its row plus
// the rows of all the segments before. Places rise as ids do, so they break ties in the same way.

#include "dynamic/segment.hpp"

namespace quantree::dynamic {

using Segments = std::span<const Segment>;

/// Finds the output.k nearest points within `radius`. Other ranks get kMissing.
void find_nearest(Segments segments, Rows queries, double radius, const NearestOutput& output);

void list_within(Segments segments, Rows queries, double radius, const ListSink& sink);

/// Leaves in `found` the `k` nearest points within the limit, in order. It searches only the
/// segments whose points lie in blocks.
void search_blocks(Segments segments, const double* query, Size k, double squared_radius,
                   std::vector<Neighbor>& found);

}  // namespace quantree::dynamic
