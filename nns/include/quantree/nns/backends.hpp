#pragma once

#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "quantree/nns/index.hpp"

namespace quantree {

/// How qtree-friends finds the cells that a query may have to visit.
enum class Friends {
  exact,  ///< From every point: the shortest lists.
  fast,   ///< From the sites alone: longer lists, at a cost that does not grow with the points.
};

/// Which built-in backend to build, and how. No option changes the result of a search.
struct IndexOptions {
  /// One of backend_names(), or "auto" to time the backends on the real queries, and build each
  /// only once that would pay.
  std::string backend = "auto";
  /// The most points in a leaf of a tree; 0 lets the backend choose.
  Size leaf_size = 0;
  /// The children of a node of a tree; 0 lets the backend choose.
  Size branches = 0;
  Friends friends = Friends::exact;
  /// How many queries will repay the build. By default "auto" waits to see, and "qtree" expects
  /// many.
  Size expected_queries = std::numeric_limits<Size>::max();
  /// Threads for the build; 0 for all.
  int threads = 0;
};

/// The built-in backends, without "auto", that work in this dimension. All work in dimension 1.
QUANTREE_EXPORT std::vector<std::string> backend_names(Size dim = 1);

/// Builds an index. Throws InputError for an unknown backend, a bad option or bad points.
QUANTREE_EXPORT std::unique_ptr<Index> make_index(const PointsRef& points,
                                                  const IndexOptions& options = {});

/// make_index for float32 points. "auto", "box", "brute" and "projected" keep them as floats. The
/// answers are those for the same points in double, bit for bit.
QUANTREE_EXPORT std::unique_ptr<Index> make_float_index(const FloatPointsRef& points,
                                                        const IndexOptions& options = {});

}  // namespace quantree
