#include <fmt/format.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "binding.hpp"
#include "checks.hpp"
#include "names.hpp"
#include "quantree/quantree.hpp"

namespace quantree {
namespace {

/// The value of an enum that has this name.
template <class Enum>
Enum value_named(const std::string& name, std::string_view what,
                 std::span<const std::string_view> names) {
  const auto found = std::ranges::find(names, name);
  if (found == names.end())
    refuse("the {} must be one of {}, not '{}'", what, fmt::join(names, ", "), name);
  return static_cast<Enum>(found - names.begin());
}

auto optimize_source(const Source& source, Size size, const std::string& method,
                     const std::string& effort, double power, const PointsRef& start, Size samples,
                     std::uint64_t seed, int threads, const std::string& backend,
                     double time_limit) {
  Signals signals;
  auto [grid, summary] =
      optimize(source, {.size = size,
                        .method = value_named<Method>(method, "method", kMethodNames),
                        .effort = value_named<Effort>(effort, "effort", kEffortNames),
                        .power = power,
                        .start = start,
                        .samples = samples,
                        .seed = seed,
                        .threads = threads,
                        .index = {.backend = backend},
                        .callback =
                            [&](const Progress& /*progress*/) {
                              signals.check();
                              return true;
                            },
                        .time_limit = time_limit});
  return std::tuple(std::move(grid), summary.distortion, summary.standard_error, summary.warnings);
}

}  // namespace

void bind_quantization(nb::module_& module) {
  const nb::class_<Source> source(module, "Source");
  nb::class_<Gaussian, Source>(module, "Gaussian")
      .def(nb::init<Size>())
      .def(nb::init<Vector, const PointsRef&>(), WithoutGil());
  nb::class_<Uniform, Source>(module, "Uniform")
      .def(nb::init<Size>())
      .def(nb::init<Vector, Vector>());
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
