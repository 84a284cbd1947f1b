#include "quantree/nns/backends.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "builtin.hpp"
#include "checks.hpp"

namespace quantree {
namespace {

struct Backend {
  std::string_view name;
  std::unique_ptr<Index> (*make)(const PointsRef&, const IndexOptions&);
  Size max_dim = kMaxDim;
};

constexpr std::array kBackends{
    Backend{"brute", make_brute},
    Backend{"pds", make_pds},
    Backend{"sorted", make_sorted, 1},
    Backend{"kd", make_kd},
    Backend{"pat", make_pat},
    Backend{"qtree", make_qtree},
    Backend{"qtree-crude", make_qtree_crude},
    Backend{"qtree-friends", make_qtree_friends},
};

const Backend& find_backend(std::string_view name) {
  const auto* found = std::ranges::find(kBackends, name, &Backend::name);
  if (found == kBackends.end()) {
    refuse("unknown backend '{}': choose auto, {}", name, fmt::join(backend_names(), ", "));
  }
  return *found;
}

}  // namespace

std::vector<std::string> backend_names(Size dim) {
  std::vector<std::string> names;
  for (const Backend& backend : kBackends) {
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

std::unique_ptr<Index> make_index(const PointsRef& points, const IndexOptions& options) {
  check_size(points.rows(), points.cols(), "an index");
  check_index_options(options, points.cols());
  const std::string_view name =
      options.backend == "auto"
          ? cheapest_backend(points.rows(), points.cols(), options.expected_queries)
          : std::string_view(options.backend);
  return find_backend(name).make(points, options);
}

}  // namespace quantree
