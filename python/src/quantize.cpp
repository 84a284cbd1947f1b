#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "binding.hpp"
#include "checks.hpp"
#include "labels.hpp"
#include "quantree/quantree.hpp"

namespace quantree {
namespace {

template <class T>
Data view_data(const nb::ndarray<const T, nb::ndim<2>, nb::c_contig, nb::device::cpu>& rows,
               Vector weights) {
  const nb::gil_scoped_release released;
  return Data::view(std::span(rows.data(), rows.size()), static_cast<Size>(rows.shape(1)),
                    std::move(weights));
}

auto optimize_source(const Source& source, const Settings& settings) {
  auto [grid, summary] = optimize(source, interruptible(optimize_options(settings, {})));
  return std::tuple(std::move(grid), summary.distortion, summary.standard_error, summary.warnings);
}

auto cluster(const Data& data, const Settings& settings) {
  Eigen::VectorXi labels;
  auto [grid, summary] =
      optimize_and_label(data, interruptible(optimize_options(settings, {})), labels);
  return std::tuple(std::move(grid), std::move(labels), summary.sse, summary.warnings);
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
             nb::keep_alive<0, 1>());
  module.def("view_data", view_data<double>, nb::arg().noconvert(), nb::arg(),
             nb::keep_alive<0, 1>());
  module.def(
      "label_rows",
      [](const Data& rows, const Points& points, int threads) {
        Labels labels = label_rows(rows, points, {.threads = threads});
        return std::pair(std::move(labels.cells), labels.sse);
      },
      WithoutGil());

  nb::class_<Grid>(module, "Grid")
      .def(nb::init<Points, Vector, Vector, Vector>())
      .def("arrays", [](const Grid& grid) {
        return std::tuple(grid.points(), grid.weights(), grid.local_l2(), grid.local_l1());
      });
  module.def("cluster", cluster, WithoutGil());
  module.def("optimize", optimize_source, WithoutGil());
}

}  // namespace quantree
