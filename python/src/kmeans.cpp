// What the estimators KMeans and MiniBatchKMeans call. Programs fit them in loops, so their options
// are passed as they are, and not through the settings of the command line.

#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <mutex>

#include "binding.hpp"
#include "checks.hpp"
#include "kmeans_stream.hpp"
#include "labels.hpp"
#include "sparse_rows.hpp"

namespace quantree {
namespace {

template <class T>
using RowArray = nb::ndarray<const T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

template <class T>
RowsOf<T> rows_in(const RowArray<T>& array) {
  return {array.data(), static_cast<Size>(array.shape(0)), static_cast<Size>(array.shape(1))};
}

/// With sparse rows the centres may be very long, and are checked while they are being read.
template <class T>
RowsOf<T> checked_centres(const RowArray<T>& array, const Data& data) {
  const RowsOf<T> centres = rows_in(array);
  if (centres.count == 0 || (!data.is_sparse() && !in_range(centres.flat())))
    refuse("cluster_centers_ must have a row, and only finite values of at most 1e150 in size");
  return centres;
}

template <class T>
auto label_by_centres(const Data& data, const RowArray<T>& centres, bool spherical, int threads) {
  const InterruptibleSearch searching;
  Labels labels = label_rows(data, checked_centres(centres, data),
                             {.threads = threads, .spherical = spherical});
  return std::tuple(std::move(labels.cells), labels.sse);
}

template <class Row, class T>
auto label_by_few_centres(const RowArray<Row>& rows, const RowArray<T>& centres, int threads) {
  const InterruptibleSearch searching;
  return nearest_of_few_centres(rows_in(rows), rows_in(centres), threads);
}

template <class T>
Matrix<T> measure_to_centres(const Data& data, const RowArray<T>& centres, bool spherical,
                             int threads) {
  const InterruptibleSearch searching;
  return distances_to_centres(data, checked_centres(centres, data), spherical, threads);
}

template <class T>
void bind_uses_of_centres(nb::module_& module) {
  const auto bind = [&](const char* name, auto function) {
    module.def(name, function, nb::arg(), nb::arg().noconvert(), nb::arg(), nb::arg());
  };
  bind("label_rows", label_by_centres<T>);
  bind("centre_distances", measure_to_centres<T>);
  module.def("label_by_few_centres", label_by_few_centres<float, T>, nb::arg().noconvert(),
             nb::arg().noconvert(), nb::arg());
  module.def("label_by_few_centres", label_by_few_centres<double, T>, nb::arg().noconvert(),
             nb::arg().noconvert(), nb::arg());
}

auto as_tuple(Clustering found) {
  return std::tuple(std::move(found.centres), std::move(found.labels), found.inertia,
                    found.iterations, std::move(found.warnings));
}

/// `report` gets the fraction done and the distortion, or is None.
auto fit_by_optimizer(const Data& data, OptimizeOptions options, Points start, nb::handle report) {
  options.start = std::move(start);
  if (!report.is_none()) {
    options.callback = [report](const Progress& progress) {
      const HeldGil gil;
      report(progress.fraction, progress.distortion);
      return true;
    };
  }
  const InterruptibleSearch searching;
  return as_tuple(kmeans(data, interruptible(std::move(options))));
}

/// `report` gets the number of the iteration and the inertia, or is None.
auto fit_by_iterations(const Data& data, OptimizeOptions options, Points start, Size max_iterations,
                       double tolerance, nb::handle report) {
  options.start = std::move(start);
  options.size = 0;
  IterationOptions iterations{max_iterations, tolerance};
  if (!report.is_none()) {
    iterations.callback = [report](Size number, double inertia) {
      const HeldGil gil;
      report(number, inertia);
    };
  }
  const InterruptibleSearch searching;
  return as_tuple(plain_kmeans(data, options, iterations));
}

/// A stream that Python's threads may share.
struct SharedStream {
  KMeansStream stream;
  std::mutex mutex{};
};

/// The rows of a table, as the arrays of compressed rows. A dense table has only the values.
auto arrays_of(const Data& table) {
  Eigen::VectorX<Size> starts;
  Eigen::VectorXi columns;
  const SparseRows* sparse = SparseRows::of(table);
  Vector values(sparse != nullptr ? std::ssize(sparse->values()) : table.size() * table.dim());
  if (sparse == nullptr) {
    copy_rows(table, 0, table.size(), values.data());
  } else {
    std::ranges::copy(sparse->values(), values.begin());
    starts.setZero(table.size() + 1);
    columns.resize(values.size());
    for (Size row = 0; row < table.size(); ++row) {
      const SparseRow entries = (*sparse)[row];
      starts[row + 1] = starts[row] + entries.count;
      for (Size k = 0; k < entries.count; ++k)
        columns[starts[row] + k] = sparse->used_columns()[entries.columns[k]];
    }
  }
  return std::tuple(std::move(starts), std::move(columns), std::move(values), table.weights(),
                    RowStore::is_narrow(table));
}

auto state_of(SharedStream& shared) {
  const std::scoped_lock lock(shared.mutex);
  const KMeansStream& stream = shared.stream;
  const auto& [centres, shares, distortion, rows] = stream.guide;
  return std::tuple(arrays_of(stream.coreset()), stream.rows,
                    std::tuple(centres, shares, distortion, rows));
}

/// The coreset must outlive the stream.
void restore(SharedStream& shared, const Data& coreset, Size rows,
             const std::tuple<Points, Vector, double, Size>& saved) {
  const auto& [centres, shares, distortion, guide_rows] = saved;
  if (shares.size() != centres.rows() || !in_range(rows_of(centres).flat()))
    refuse("the stored stream is damaged");
  shared.stream.parts = {coreset};
  shared.stream.held = coreset.size();
  shared.stream.rows = rows;
  shared.stream.guide = {centres, shares, distortion, guide_rows};
}

}  // namespace

void bind_kmeans(nb::module_& module) {
  nb::class_<OptimizeOptions>(module, "KMeansOptions")
      .def("__init__", [](OptimizeOptions* self, Size size, int effort, std::uint64_t seed,
                          int threads, bool spherical, Size min_size, Size max_size) {
        auto& options = *new (self) OptimizeOptions;
        std::tie(options.size, options.effort, options.seed, options.threads) =
            std::tuple(size, static_cast<Effort>(effort), seed, threads);
        std::tie(options.spherical, options.min_size, options.max_size) =
            std::tuple(spherical, min_size, max_size);
      });
  module.def("kmeans", fit_by_optimizer, nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  module.def("plain_kmeans", fit_by_iterations, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg(), nb::arg().none());
  bind_uses_of_centres<float>(module);
  bind_uses_of_centres<double>(module);

  nb::class_<SharedStream>(module, "KMeansStream")
      .def("__init__",
           [](SharedStream* self, OptimizeOptions options, Points start) {
             options.start = std::move(start);
             new (self) SharedStream{{std::move(options)}};
           })
      .def(
          "add",
          [](SharedStream& shared, const Data& batch) {
            const std::scoped_lock lock(shared.mutex);
            shared.stream.add(batch);
          },
          WithoutGil())
      .def(
          "centres",
          [](SharedStream& shared) {
            const std::scoped_lock lock(shared.mutex);
            return shared.stream.centres();
          },
          WithoutGil())
      .def("state", state_of, WithoutGil())
      .def("restore", restore, nb::keep_alive<1, 2>());
}

}  // namespace quantree
