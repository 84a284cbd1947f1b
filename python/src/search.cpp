#include <nanobind/stl/pair.h>
#include <nanobind/stl/unique_ptr.h>

#include <cmath>

#include "binding.hpp"
#include "buffer.hpp"
#include "checks.hpp"
#include "quantree/nns/backends.hpp"
#include "threads.hpp"

namespace quantree {
namespace {

/// Returns the distances (not squared) and the indices of the k nearest points to each query.
auto nearest(const Index& index, const PointsRef& queries, Size k, int threads) {
  check_memory(20.0 * static_cast<double>(queries.rows()) * static_cast<double>(k), "the result");
  Neighbors found = index.nearest(queries, k, threads);
  Matrix<std::int64_t> indices;
  resize_for_writing(indices, queries.rows(), k);
  for_large_ranges(indices.size(), threads, [&](Size begin, Size end) {
    for (Size i = begin; i < end; ++i) {
      found.squared_distances.data()[i] = std::sqrt(found.squared_distances.data()[i]);
      indices.data()[i] = found.indices.data()[i];
    }
  });
  return std::pair(std::move(found.squared_distances), std::move(indices));
}

/// Returns, for each query, the indices of the points within `radius`, in increasing order.
nb::list within(const Index& index, const PointsRef& queries, double radius, int threads) {
  FlatNeighbors found;
  {
    const InterruptibleSearch guard;
    found = index.within_flat(queries, radius, threads);
    for (Size q = 0; q < queries.rows(); ++q)
      std::sort(found.indices.data() + found.offsets[q],
                found.indices.data() + found.offsets[q + 1]);
  }
  nb::list lists;
  for (Size q = 0; q < queries.rows(); ++q) {
    nb::list list;
    for (Size i = found.offsets[q]; i < found.offsets[q + 1]; ++i) list.append(found.indices[i]);
    lists.append(list);
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  }
  return lists;
}

IndexOptions options_for(const Settings& settings, Size expected_queries) {
  IndexOptions options = index_options(settings);
  if (expected_queries > 0) options.expected_queries = expected_queries;
  return options;
}

}  // namespace

void bind_search(nb::module_& module) {
  nb::class_<Index>(module, "Index")
      .def_prop_ro(
          "points", [](const Index& index) { return PointsRef(index.points()); },
          nb::rv_policy::reference_internal)
      .def_prop_ro("size", &Index::size)
      .def_prop_ro("dim", &Index::dim)
      .def_prop_ro("name", &Index::name)
      .def("nearest", nearest, Searching())
      .def(
          "count_within",
          [](const Index& index, const PointsRef& queries, double radius, int threads) {
            const std::vector<Size> counts = index.count_within(queries, radius, threads);
            return Eigen::VectorX<std::int64_t>(
                Eigen::VectorX<Size>::Map(counts.data(), queries.rows()));
          },
          Searching())
      .def("within", within);
  module.def("underflow_warning", [](const PointsRef& points) {
    return underflow_warning(span_of(points.data(), points.size())).value_or("");
  });
  module.def(
      "make_index",
      [](const PointsRef& points, const Settings& settings, Size expected_queries) {
        return make_index(points, options_for(settings, expected_queries));
      },
      WithoutGil());
  module.def(
      "make_float_index",
      [](const FloatArray& points, const Settings& settings, Size expected_queries) {
        return make_float_index(points_of(points), options_for(settings, expected_queries));
      },
      WithoutGil());
}

}  // namespace quantree
