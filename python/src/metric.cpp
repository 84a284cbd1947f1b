// The bindings behind quantree.KDTree. They run the searches of a MetricIndex, and return the
// results in the Python containers that SciPy uses.

#include <nanobind/stl/pair.h>

#include "binding.hpp"
#include "buffer.hpp"
#include "checks.hpp"
#include "quantree/nns/metric_index.hpp"
#include "threads.hpp"

namespace quantree {
namespace {

using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Integers = Eigen::VectorX<std::int64_t>;

std::span<const double> span_over(const Numbers& numbers) {
  return {numbers.data(), numbers.size()};
}

nb::object owned(PyObject* object) {
  if (object == nullptr) throw nb::python_error();
  return nb::steal(object);
}

/// Makes the Python objects of a long result. When the result has more entries than there are
/// points, each index becomes one shared integer object. The garbage collector is disabled
/// meanwhile, since it would scan the growing result again and again.
class Maker {
 public:
  Maker(const IndexLists& lists, Size points, double bytes_each)
      : kept_(std::ssize(lists.indices) > points ? points : 0) {
    check_memory(bytes_each * static_cast<double>(lists.indices.size()), "the result");
    collecting_ = PyGC_Disable() != 0;
  }
  ~Maker() {
    if (collecting_) PyGC_Enable();
  }
  Maker(const Maker&) = delete;
  Maker& operator=(const Maker&) = delete;

  /// Returns a new reference to a Python integer of this value.
  PyObject* integer(Size value) {
    if (kept_.empty()) return owned(PyLong_FromSsize_t(value)).release().ptr();
    if (!kept_[value].is_valid()) kept_[value] = owned(PyLong_FromSsize_t(value));
    return kept_[value].inc_ref().ptr();
  }

 private:
  std::vector<nb::object> kept_;
  bool collecting_ = false;
};

nb::object as_lists(const IndexLists& lists, Size points) {
  Maker maker(lists, points, 8);
  nb::object all = owned(PyList_New(std::ssize(lists.offsets) - 1));
  for (Size q = 0; q + 1 < std::ssize(lists.offsets); ++q) {
    const Size first = lists.offsets[q];
    PyObject* list = owned(PyList_New(lists.offsets[q + 1] - first)).release().ptr();
    PyList_SET_ITEM(all.ptr(), q, list);
    for (Size i = first; i < lists.offsets[q + 1]; ++i)
      PyList_SET_ITEM(list, i - first, maker.integer(lists.indices[i]));
  }
  return all;
}

nb::object as_set_of_pairs(const IndexLists& lists, Size points) {
  Maker maker(lists, points, 100);
  nb::set all;
  // Each pair goes to a random slot of the set's large hash table. It waits in this queue while
  // that slot is prefetched into the cache.
  std::array<nb::object, 16> waiting;
  for (Size q = 0; q + 1 < std::ssize(lists.offsets); ++q) {
    for (Size i = lists.offsets[q]; i < lists.offsets[q + 1]; ++i) {
      nb::object& pair = waiting.at(i % waiting.size());
      if (pair.is_valid()) all.add(pair);
      pair = owned(PyTuple_New(2));
      PyTuple_SET_ITEM(pair.ptr(), 0, maker.integer(q));
      PyTuple_SET_ITEM(pair.ptr(), 1, maker.integer(lists.indices[i]));
      PyObject_GC_UnTrack(pair.ptr());  // Two integers are part of no cycle.
      const auto* set = reinterpret_cast<const PySetObject*>(all.ptr());
      __builtin_prefetch(set->table + (PyObject_Hash(pair.ptr()) & set->mask));
    }
  }
  for (const nb::object& pair : waiting) {
    if (pair.is_valid()) all.add(pair);
  }
  return all;
}

/// Returns a matrix with a row for each neighbour found, holding the index of the query and that of
/// the point.
Matrix<std::int64_t> as_pairs(const IndexLists& lists) {
  Matrix<std::int64_t> pairs(lists.indices.size(), 2);
  for (Size q = 0; q + 1 < std::ssize(lists.offsets); ++q) {
    for (Size i = lists.offsets[q]; i < lists.offsets[q + 1]; ++i)
      pairs.row(i) << q, lists.indices[i];
  }
  return pairs;
}

/// Finds nearest neighbours by SciPy's conventions: only points nearer than the bound count, and a
/// missing neighbour has the index n, the number of points.
auto nearest_below(const MetricIndex& index, const PointsRef& queries, Size k, double bound,
                   double p, int threads) {
  MetricNeighbors found = index.nearest(queries, k, {p, threads}, std::max(bound, 0.0));
  Matrix<std::int64_t> indices;
  resize_for_writing(indices, queries.rows(), k);
  const Size size = index.size();
  for_large_ranges(indices.size(), threads, [&](Size begin, Size end) {
    for (Size i = begin; i < end; ++i) {
      double& distance = found.distances.data()[i];
      indices.data()[i] = distance < bound ? found.indices.data()[i] : size;
      distance = distance < bound ? distance : std::numeric_limits<double>::infinity();
    }
  });
  return std::pair(std::move(found.distances), std::move(indices));
}

/// The memory of a flat, contiguous array. It is several times as quick to get as an nb::ndarray.
class FlatBuffer {
 public:
  FlatBuffer(nb::handle array, int flags) {
    if (PyObject_GetBuffer(array.ptr(), &view_, flags | PyBUF_C_CONTIGUOUS) != 0)
      throw nb::python_error();
  }
  ~FlatBuffer() { PyBuffer_Release(&view_); }
  FlatBuffer(const FlatBuffer&) = delete;
  FlatBuffer& operator=(const FlatBuffer&) = delete;

  template <class T>
  [[nodiscard]] std::span<T> as() const {
    return {static_cast<T*>(view_.buf), static_cast<std::size_t>(view_.len) / sizeof(T)};
  }

 private:
  Py_buffer view_{};
};

/// nearest_below for one query of float64, into arrays of float64 and int64 that the caller has
/// made. A loop of single queries spends most of its time on passing arrays, which this keeps
/// short.
void nearest_into(const MetricIndex& index, nb::handle query, double bound, double p,
                  nb::handle distance_array, nb::handle index_array) {
  const FlatBuffer coordinates(query, PyBUF_SIMPLE);
  const FlatBuffer distance_buffer(distance_array, PyBUF_WRITABLE);
  const FlatBuffer index_buffer(index_array, PyBUF_WRITABLE);
  const auto distances = distance_buffer.as<double>();
  const auto indices = index_buffer.as<std::int64_t>();
  std::vector<std::int32_t> rows(indices.size());
  const ReleasedGil released;
  index.nearest_to(coordinates.as<const double>(), rows, distances, p, std::max(bound, 0.0));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    indices[i] = distances[i] < bound ? rows[i] : index.size();
    if (!(distances[i] < bound)) distances[i] = std::numeric_limits<double>::infinity();
  }
}

/// SciPy raises a radius to the power p before it looks at its sign. So for an even p the sign is
/// lost, and for any other p a negative radius holds no point.
class SignedRadii {
 public:
  SignedRadii(std::span<const double> given, double p)
      : given_(given), keeps_sign_(std::isinf(p) || std::fmod(p, 2) != 0) {
    for (const double radius : given)
      lengths_.push_back(radius < 0 && keeps_sign_ ? 0 : std::abs(radius));
  }

  /// The radii to search with. The answer for a query whose ball is empty is then thrown away.
  [[nodiscard]] std::span<const double> lengths() const { return lengths_; }
  [[nodiscard]] bool is_empty(Size query) const {
    return keeps_sign_ && given_[given_.size() == 1 ? 0 : query] < 0;
  }

  [[nodiscard]] IndexLists without_empty_balls(IndexLists lists) const {
    if (std::ranges::none_of(given_, [](double radius) { return radius < 0; })) return lists;
    IndexLists kept{{0}, {}};
    for (Size q = 0; q + 1 < std::ssize(lists.offsets); ++q) {
      for (Size i = lists.offsets[q]; i < lists.offsets[q + 1] && !is_empty(q); ++i)
        kept.indices.push_back(lists.indices[i]);
      kept.offsets.push_back(std::ssize(kept.indices));
    }
    return kept;
  }

 private:
  std::span<const double> given_;
  bool keeps_sign_;
  std::vector<double> lengths_;
};

IndexLists lists_within(const MetricIndex& index, const PointsRef& queries, const Numbers& given,
                        double p, int threads) {
  const SignedRadii radii(span_over(given), p);
  return radii.without_empty_balls(index.within(queries, radii.lengths(), {p, threads}));
}

Integers counts_within(const MetricIndex& index, const PointsRef& queries, const Numbers& given,
                       double p, int threads) {
  const SignedRadii radii(span_over(given), p);
  const std::vector<Size> counts = index.count_within(queries, radii.lengths(), {p, threads});
  return Integers::NullaryExpr(queries.rows(),
                               [&](Size q) { return radii.is_empty(q) ? 0 : counts[q]; });
}

IndexLists pairs_within(const MetricIndex& index, double radius, double p, int threads) {
  const SignedRadii radii({&radius, 1}, p);
  return radii.without_empty_balls(index.pairs_within(radii.lengths()[0], {p, threads}));
}

}  // namespace

void bind_metric(nb::module_& module) {
  nb::class_<IndexLists>(module, "IndexLists")
      .def("lists", as_lists)
      .def("set_of_pairs", as_set_of_pairs)
      .def("pairs", as_pairs, WithoutGil());
  nb::class_<MetricIndex>(module, "MetricIndex")
      .def(nb::init<const PointsRef&, const Vector&, int>(), WithoutGil())
      .def_static(
          "of_floats",
          [](const FloatArray& points, const Vector& periods, int threads) {
            return MetricIndex(points_of(points), periods, threads);
          },
          WithoutGil())
      .def_prop_ro(
          "points", [](const MetricIndex& index) { return PointsRef(index.points()); },
          nb::rv_policy::reference_internal)
      .def("nearest", nearest_below, Searching())
      .def("nearest_into", nearest_into)
      .def("within", lists_within, Searching())
      .def("count_within", counts_within, Searching())
      .def("pairs_within", pairs_within, Searching())
      .def(
          "distances",
          [](const MetricIndex& index, const PointsRef& queries, const IndexLists& lists,
             double p) { return index.distances(queries, lists, {p}); },
          WithoutGil())
      .def(
          "count_pairs",
          [](const MetricIndex& index, const PointsRef& queries, const Numbers& radii, double p,
             int threads, const Numbers& query_weights, const Numbers& point_weights) {
            return index.count_pairs(queries, span_over(radii), {p, threads},
                                     span_over(query_weights), span_over(point_weights));
          },
          Searching());
}

}  // namespace quantree
