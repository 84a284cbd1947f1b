#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include <nanobind/stl/optional.h>
#include "animation.hpp"
#include "binding.hpp"
#include "checkpoint_keeper.hpp"
#include "checks.hpp"
#include "output_file.hpp"
#include "quantree/quantree.hpp"
#include "sparse_rows.hpp"

namespace quantree {
namespace {

template <class T>
Data view_data(const nb::ndarray<const T, nb::ndim<2>, nb::c_contig, nb::device::cpu>& rows,
               Vector weights, int threads) {
  const ReleasedGil released;
  return RowStore::view(std::span(rows.data(), rows.size()), static_cast<Size>(rows.shape(1)),
                        std::move(weights), threads);
}

template <class T>
using FlatArray = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

/// Copies the three arrays of SciPy's compressed rows.
template <class T>
Data copy_sparse(const FlatArray<Size>& starts, const FlatArray<std::int32_t>& columns,
                 const FlatArray<T>& values, Size dim, const Vector& weights) {
  const ReleasedGil released;
  return SparseRows::make({{starts.data(), starts.data() + starts.size()},
                           {columns.data(), columns.data() + columns.size()},
                           {values.data(), values.data() + values.size()},
                           std::is_same_v<T, float>},
                          dim, weights);
}

/// A progress callback. It gets the fraction done, the number of searches, the distortion, and
/// whether the step is the last.
using Watcher = std::function<bool(double, Size, double, bool)>;

/// Returns options for a run that Ctrl-C can stop. The run also reports to `watcher` and saves to
/// `checkpoint`, if those are given.
OptimizeOptions watched(const Settings& settings, const Watcher& watcher,
                        const std::filesystem::path& checkpoint = {}) {
  OptimizeOptions options = optimize_options(settings, {});
  options.callback = [=](const Progress& progress) {
    return !watcher ||
           watcher(progress.fraction, progress.searches, progress.distortion, progress.last);
  };
  options = interruptible(std::move(options));
  keep_checkpoint(checkpoint, options);
  return options;
}

/// `trace` says whether to return one. It is also written to `trace_file`, and drawn in
/// `animation`, unless those are empty.
auto optimize_source(const Source& source, const Settings& settings, const Watcher& watcher,
                     const std::filesystem::path& checkpoint, bool trace,
                     const std::filesystem::path& trace_file,
                     const std::filesystem::path& animation) {
  OptimizeOptions options = watched(settings, watcher, checkpoint);
  options.trace = trace || !animation.empty();
  if (!animation.empty()) check_animation(animation, source.dim());
  for (const auto& path : {trace_file, animation}) {
    if (!path.empty()) check_writable(path);
  }
  auto [grid, summary] = optimize(source, options);
  warn_if_never_saved(checkpoint, summary);
  if (!trace_file.empty()) write_trace(summary.trace, trace_file);
  if (!animation.empty()) animate(summary.trace, animation, {.source = &source});
  std::vector<std::tuple<Size, Size, double, double>> steps;
  steps.reserve(summary.trace.size());
  for (const TracePoint& point : summary.trace)
    steps.emplace_back(point.step, point.searches, point.seconds, point.distortion);
  return std::tuple(std::move(grid), summary.distortion, summary.standard_error, summary.snr_db,
                    std::move(steps), summary.warnings);
}

auto evaluate_grid(const Grid& grid, const Source& source, const Settings& settings) {
  Evaluation found = evaluate(grid, source, evaluate_options(settings));
  const auto snr_db = source.offered_moment_limit() > 2 ? found.snr_db() : std::nullopt;
  return std::tuple(std::move(found.grid), snr_db, found.distortion, found.standard_error,
                    found.variance, found.intra_inertia, found.inter_inertia,
                    found.stationarity_gap, found.sse, found.samples);
}

}  // namespace

void bind_quantization(nb::module_& module) {
  nb::class_<Source>(module, "Source").def_prop_ro("dim", &Source::dim);
  module.def("check_dim", [](Size dim) { check_dim(dim, kMaxLawDim); });
  module.def(
      "make_law", [](const Settings& settings) { return make_distribution(settings, {}); },
      WithoutGil());
  const nb::class_<Data, Source> data(module, "Data");
  // The result keeps the array alive.
  module.def("view_data", view_data<float>, nb::arg().noconvert(), nb::arg(),
             nb::arg("threads") = 1, nb::keep_alive<0, 1>());
  module.def("view_data", view_data<double>, nb::arg().noconvert(), nb::arg(),
             nb::arg("threads") = 1, nb::keep_alive<0, 1>());
  module.def("copy_sparse", copy_sparse<float>, nb::arg(), nb::arg(), nb::arg().noconvert(),
             nb::arg(), nb::arg());
  module.def("copy_sparse", copy_sparse<double>, nb::arg(), nb::arg(), nb::arg().noconvert(),
             nb::arg(), nb::arg());

  nb::class_<Grid>(module, "Grid")
      .def(nb::init<Points, Vector, Vector, Vector, Vector>())
      .def(
          "encode",
          [](const Grid& grid, const Data& rows, int threads) {
            const std::vector<std::int32_t> cells = grid.encode(rows, threads);
            return Eigen::VectorX<Size>(
                Eigen::VectorXi::Map(cells.data(), rows.size()).cast<Size>());
          },
          WithoutGil())
      .def("arrays", [](const Grid& grid) {
        return std::tuple(grid.points(), grid.weights(), grid.local_l2(), grid.local_l1(),
                          grid.penalties());
      });
  module.def("evaluate", evaluate_grid, WithoutGil());
  module.def("optimize", optimize_source, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg(), nb::arg(), nb::arg(), Searching());
}

}  // namespace quantree
