#pragma once

// The searches of a MetricIndex by radius, on a backend that takes only one radius for a block of
// queries. `limits` holds a squared radius for each query, or one for all.

#include "quantree/nns/metric_index.hpp"
#include "rows.hpp"

namespace quantree {

/// With `only_later`, each list keeps only the points that come after the row of its query.
IndexLists euclidean_lists(const Index& engine, Rows queries, std::span<const double> limits,
                           int threads, bool only_later);

std::vector<Size> euclidean_counts(const Index& engine, Rows queries,
                                   std::span<const double> limits, int threads);

}  // namespace quantree
