#pragma once

#include <string_view>

#include "quantree/nns/backends.hpp"

namespace quantree {

/// A node keeps a number for each pair of its children.
constexpr Size kMaxBranches = 1024;
constexpr Size kMaxLeafSize = 65536;

/// Refuses options that no set of this dimension could be indexed with.
void check_index_options(const IndexOptions& options, Size dim);

/// What "auto" builds.
std::string_view cheapest_backend(Size size, Size dim, Size queries);

std::unique_ptr<Index> make_brute(const PointsRef& points, const IndexOptions& options);
std::unique_ptr<Index> make_pds(const PointsRef& points, const IndexOptions& options);
std::unique_ptr<Index> make_sorted(const PointsRef& points, const IndexOptions& options);
std::unique_ptr<Index> make_kd(const PointsRef& points, const IndexOptions& options);
std::unique_ptr<Index> make_pat(const PointsRef& points, const IndexOptions& options);
std::unique_ptr<Index> make_qtree(const PointsRef& points, const IndexOptions& options);
std::unique_ptr<Index> make_qtree_crude(const PointsRef& points, const IndexOptions& options);
std::unique_ptr<Index> make_qtree_friends(const PointsRef& points, const IndexOptions& options);

}  // namespace quantree
