#pragma once

#include "quantree/core/size.hpp"

namespace quantree {

/// The shape of an index, and the work it did to find the nearest point of a set of queries.
struct SearchProfile {
  /// The most points in a leaf, and the children of the root; 0 without a tree.
  Size leaf_size = 0;
  Size branches = 0;

  /// Distances to points and to sites, whole or partial.
  Size distances = 0;
  /// Scalar products with an axis.
  Size projections = 0;
  Size binary_searches = 0;
  /// Nodes entered, leaves included.
  Size nodes = 0;
  /// Queries whose first leaf did not hold a nearest point, so that descent without backtracking
  /// would have been wrong.
  Size descent_errors = 0;
};

}  // namespace quantree
