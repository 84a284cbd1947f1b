#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "binding.hpp"
#include "checks.hpp"
#include "quantree/quantree.hpp"

namespace quantree {
namespace {

auto optimize_source(const Source& source, const Settings& settings) {
  Signals signals;
  OptimizeOptions options = optimize_options(settings, {});
  options.callback = [&](const Progress& /*progress*/) {
    signals.check();
    return true;
  };
  auto [grid, summary] = optimize(source, options);
  return std::tuple(std::move(grid), summary.distortion, summary.standard_error, summary.warnings);
}

}  // namespace

void bind_quantization(nb::module_& module) {
  nb::class_<Source>(module, "Source").def_prop_ro("dim", &Source::dim);
  module.def("check_dim", check_dim);
  module.def(
      "make_law", [](const Settings& settings) { return make_distribution(settings, {}); },
      WithoutGil());
  nb::class_<Data, Source>(module, "Data").def(nb::init<Points, Vector>(), WithoutGil());

  nb::class_<Grid>(module, "Grid")
      .def(nb::init<Points, Vector, Vector, Vector>())
      .def("arrays", [](const Grid& grid) {
        return std::tuple(grid.points(), grid.weights(), grid.local_l2(), grid.local_l1());
      });
  module.def(
      "read_grid",
      [](const std::filesystem::path& path) {
        std::vector<std::string> notes;
        Grid grid =
            read_grid(path, {.note = [&](const std::string& note) { notes.push_back(note); }});
        return std::pair(std::move(grid), notes);
      },
      WithoutGil());
  module.def("write_grid", write_grid, WithoutGil());
  module.def("optimize", optimize_source, WithoutGil());
}

}  // namespace quantree
