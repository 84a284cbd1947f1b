// The bindings behind quantree.DynamicIndex, and behind the classes that stand in for
// scikit-learn's neighbours.

#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "binding.hpp"
#include "quantree/nns/distance_index.hpp"
#include "quantree/nns/dynamic_index.hpp"

namespace quantree {
namespace {

using Ids = Eigen::VectorX<std::int64_t>;
using IdArray = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

Ids as_ids(const auto& values) {
  return Ids::NullaryExpr(std::ssize(values), [&](Size i) { return values[i]; });
}

// Every call releases the GIL before it waits for the index's lock. A search that holds that lock
// may need the GIL to check for Ctrl-C.
void bind_dynamic_index(nb::module_& module) {
  nb::class_<DynamicIndex>(module, "DynamicIndex")
      .def(nb::init<Size, int>())
      .def_static(
          "restore",
          [](const PointsRef& points, const IdArray& ids, std::int64_t next_id, int threads) {
            return DynamicIndex(
                DynamicContents{points, {ids.data(), ids.data() + ids.size()}, next_id}, threads);
          },
          WithoutGil())
      .def(
          "contents",
          [](const DynamicIndex& index) {
            DynamicContents all = index.contents();
            return std::tuple(std::move(all.points), as_ids(all.ids), all.next_id);
          },
          WithoutGil())
      .def("size", &DynamicIndex::size, WithoutGil())
      .def("add", &DynamicIndex::add, WithoutGil())
      .def(
          "remove",
          [](DynamicIndex& index, const IdArray& ids) {
            index.remove({ids.data(), ids.size()});
          },
          WithoutGil())
      .def(
          "nearest",
          [](const DynamicIndex& index, const PointsRef& queries, Size k, double bound,
             int threads) {
            auto [ids, distances] = index.nearest(queries, k, threads, std::max(bound, 0.0));
            distances = distances.cwiseSqrt();
            // As in SciPy, only points that are nearer than the bound count.
            ids = (distances.array() < bound).select(ids, -1);
            distances = (distances.array() < bound).select(distances, HUGE_VAL);
            return std::pair(std::move(distances), std::move(ids));
          },
          Searching())
      .def(
          "within",
          [](const DynamicIndex& index, const PointsRef& queries, double radius, int threads) {
            DynamicLists found = index.within(queries, radius, threads);
            for (Size q = 0; q < queries.rows(); ++q)
              std::sort(found.ids.begin() + found.offsets[q],
                        found.ids.begin() + found.offsets[q + 1]);
            return std::pair(as_ids(found.offsets), as_ids(found.ids));
          },
          Searching());
}

void bind_distance_index(nb::module_& module) {
  nb::enum_<DistanceKind>(module, "DistanceKind")
      .value("euclidean", DistanceKind::euclidean)
      .value("manhattan", DistanceKind::manhattan)
      .value("chebyshev", DistanceKind::chebyshev)
      .value("cosine", DistanceKind::cosine)
      .value("haversine", DistanceKind::haversine);
  nb::class_<DistanceIndex>(module, "DistanceIndex")
      .def_static(
          "of_doubles",
          [](const PointsRef& points, DistanceKind kind, int threads) {
            return DistanceIndex(points, kind, {.threads = threads});
          },
          WithoutGil())
      .def_static(
          "of_floats",
          [](const FloatArray& points, DistanceKind kind, int threads) {
            return DistanceIndex(points_of(points), kind, {.threads = threads});
          },
          WithoutGil())
      .def(
          "nearest",
          [](const DistanceIndex& index, const PointsRef& queries, Size k, int threads) {
            MetricNeighbors found = index.nearest(queries, k, threads);
            return std::pair(std::move(found.distances),
                             Matrix<std::int64_t>(found.indices.cast<std::int64_t>()));
          },
          Searching())
      .def(
          "within",
          [](const DistanceIndex& index, const PointsRef& queries, double radius, int threads) {
            DistanceLists found = index.within(queries, radius, threads);
            return std::tuple(as_ids(found.offsets), std::move(found.indices),
                              std::move(found.distances));
          },
          Searching());
}

}  // namespace

void bind_neighbors(nb::module_& module) {
  bind_dynamic_index(module);
  bind_distance_index(module);
}

}  // namespace quantree
