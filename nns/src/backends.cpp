#include "quantree/nns/backends.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "backend_table.hpp"
#include "query/point_store.hpp"
#include "select/auto_index.hpp"
#include "table_row.hpp"

namespace quantree {

const std::vector<BackendRow>& backend_table() {
  static const std::vector<BackendRow> table{
      QUANTREE_ROW(BackendRow, brute_backend),
      QUANTREE_ROW(BackendRow, pds_backend),
      QUANTREE_ROW(BackendRow, sorted_backend),
      QUANTREE_ROW(BackendRow, kd_backend),
      QUANTREE_ROW(BackendRow, kd_classic_backend),
      QUANTREE_ROW(BackendRow, pat_backend),
      QUANTREE_ROW(BackendRow, pat_classic_backend),
      QUANTREE_ROW(BackendRow, box_backend),
      QUANTREE_ROW(BackendRow, projected_backend),
      QUANTREE_ROW(BackendRow, qtree_backend),
      QUANTREE_ROW(BackendRow, qtree_crude_backend),
      QUANTREE_ROW(BackendRow, qtree_friends_backend),
  };
  return table;
}

namespace {

const BackendRow& find_backend(std::string_view name) {
  const auto found = std::ranges::find(backend_table(), name, &BackendRow::name);
  if (found == backend_table().end()) {
    refuse("unknown backend '{}': choose auto, {}", name, fmt::join(backend_names(), ", "));
  }
  return *found;
}

std::unique_ptr<Index> make_backend(const auto& points, const IndexOptions& options) {
  check_size(points.rows(), points.cols(), "an index");
  check_index_options(options, points.cols());
  return make_index_on(std::make_shared<PointStore>(points, options.threads), options);
}

}  // namespace

std::vector<std::string> backend_names(Size dim) {
  std::vector<std::string> names;
  for (const BackendRow& backend : backend_table()) {
    if (dim <= backend.max_dim) names.emplace_back(backend.name);
  }
  return names;
}

void check_index_options(const IndexOptions& options, Size dim) {
  check_dim(dim);
  if (options.backend != "auto" && dim > find_backend(options.backend).max_dim) {
    refuse("the backend {} works only in dimension {}, not {}", options.backend,
           find_backend(options.backend).max_dim, dim);
  }
  if (options.leaf_size < 0 || options.leaf_size > kMaxLeafSize) {
    refuse("the leaf size must be from 1 to {}, not {}", kMaxLeafSize, options.leaf_size);
  }
  if (options.branches < 0 || options.branches == 1 || options.branches > kMaxBranches) {
    refuse("the number of branches must be from 2 to {}, not {}", kMaxBranches, options.branches);
  }
  if (options.expected_queries < 0) {
    refuse("the expected number of queries must be at least 0, not {}", options.expected_queries);
  }
}

std::unique_ptr<Index> make_index_on(const SharedPoints& store, const IndexOptions& options) {
  if (options.backend == "auto") return std::make_unique<AutoIndex>(store, options);
  return find_backend(options.backend).make(store, options);
}

std::unique_ptr<Index> make_index(const PointsRef& points, const IndexOptions& options) {
  return make_backend(points, options);
}

std::unique_ptr<Index> make_float_index(const FloatPointsRef& points, const IndexOptions& options) {
  return make_backend(points, options);
}

}  // namespace quantree
