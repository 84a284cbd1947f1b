#pragma once

#include <string_view>

#include "checks.hpp"
#include "quantree/nns/backends.hpp"

namespace quantree {

/// A node keeps a number for each pair of its children.
constexpr Size kMaxBranches = 1024;
constexpr Size kMaxLeafSize = 65536;

/// Refuses options that no set of this dimension could be indexed with.
void check_index_options(const IndexOptions& options, Size dim);

/// The same options, with the build on so many threads.
inline IndexOptions on_threads(IndexOptions options, int threads) {
  options.threads = threads;
  return options;
}

/// The checked copy of the points that a built-in backend is built on.
using SharedPoints = std::shared_ptr<PointStore>;

/// A built-in backend. Its own file makes the row, and backends.cpp lists it.
struct BackendRow {
  std::string_view name;
  std::string_view help;
  std::unique_ptr<Index> (*make)(const SharedPoints&, const IndexOptions&);
  Size max_dim = kMaxDim;
};

const std::vector<BackendRow>& backend_table();

/// make_index, on points and with options that have been checked.
std::unique_ptr<Index> make_index_on(const SharedPoints& store, const IndexOptions& options);

/// make_index, for a caller that knows how many queries it will make, as an optimiser does.
inline std::unique_ptr<Index> make_index_for(const PointsRef& points, IndexOptions options,
                                             Size queries) {
  options.expected_queries = queries;
  return make_index(points, options);
}

/// The one backend that could stand for this index. It is "auto" for an index of that kind which
/// has answered nothing yet, or which uses several.
std::string settled_backend(const Index& index);

/// Highway's name for the instruction set that the kernels use on this processor.
std::string simd_target();

}  // namespace quantree
