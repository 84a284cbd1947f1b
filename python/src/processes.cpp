// The bindings for paths, chains and optimal stopping. The Python package keeps the arrays of a
// result, and passes them back when a later call needs them.

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "binding.hpp"
#include "chain_plot.hpp"
#include "jobs.hpp"
#include "paths_plot.hpp"
#include "quantree/quantree.hpp"

namespace quantree {
namespace {

// The functions take their arrays by value, so that Python owns what it is given.
using Covariance = std::function<Vector(Vector, Vector)>;
using Step = std::function<Points(std::uint64_t seed, Points states, double time, double span)>;
using Coefficient = std::function<Vector(double, Vector)>;
using Pays = std::function<Vector(double, Points)>;

template <class T>
using Column = Eigen::Matrix<T, Eigen::Dynamic, 1, Eigen::DontAlign>;
using Sparse = std::tuple<Column<Size>, Column<std::int32_t>, Vector>;

template <class T>
Column<T> column_of(const std::vector<T>& values) {
  return Column<T>::Map(values.data(), std::ssize(values));
}

std::function<void(double)> signal_checks() {
  return [signals = Signals()](double /*share*/) mutable { signals.check(); };
}

auto find_paths(const std::optional<Covariance>& covariance, const Settings& settings) {
  const GaussianProcess process =
      covariance ? GaussianProcess{"the process", request_of(settings, {Topic::paths}).horizon,
                                   *covariance}
                 : make_gaussian_process(settings);
  auto [times, grid, eigenvalues, coefficients, distortion, standard_error] =
      quantize_paths(process, interruptible(path_options(settings)), path_times(settings));
  return std::tuple(times, grid.points(), grid.weights(), eigenvalues, coefficients, distortion,
                    standard_error);
}

MarkovProcess own_process(Step step, Vector start) {
  return {"the process", std::move(start),
          [step = std::move(step)](Points& states, double time, double span, Random& random) {
            states = step(random(), std::move(states), time, span);
          }};
}

auto parts_of(Chain chain) {
  std::vector<Sparse> matrices;
  matrices.reserve(chain.transitions.size());
  for (Transitions& each : chain.transitions) {
    matrices.emplace_back(column_of(each.offsets), column_of(each.to),
                          column_of(each.probabilities));
    each = {};
  }
  return std::tuple(std::move(chain.times), std::move(chain.grids), std::move(matrices),
                    chain.samples, chain.size, chain.substeps, std::move(chain.scales));
}

auto find_chain(const MarkovProcess& process, const Settings& settings) {
  ChainOptions options = chain_options(settings);
  options.progress = signal_checks();
  return parts_of(quantize_chain(process, options));
}

Chain join_chain(MarkovProcess process, Vector times, std::vector<Grid> grids,
                 const std::vector<Sparse>& matrices, Size samples, Size size, Size substeps,
                 Points scales) {
  Chain chain{std::move(process), std::move(times), std::move(grids), {}, samples, size,
              substeps,           std::move(scales)};
  for (const auto& [offsets, to, probabilities] : matrices) {
    chain.transitions.push_back(
        {{offsets.data(), offsets.data() + offsets.size()},
         {to.data(), to.data() + to.size()},
         {probabilities.data(), probabilities.data() + probabilities.size()}});
  }
  return chain;
}

auto fields_of(Stopping found) {
  return std::tuple(found.value, found.extrapolated, found.lower_bound, found.standard_error,
                    std::move(found.continuation), std::move(found.gains), found.price, found.error,
                    found.delta, found.gamma, std::move(found.warnings));
}

auto stop(const Chain& chain, const Pays& payoff, const Chain* coarse, double rate, Size paths,
          const Settings& settings) {
  return fields_of(optimal_stopping(
      chain, std::cref(payoff),
      {rate, coarse, paths, settings.seed(), settings.threads(), signal_checks()}));
}

auto price_option(const Settings& settings) {
  std::vector<std::string> notes;
  const BermudanJob job(settings,
                        [&](const std::string& note) { notes.push_back(without_dashes(note)); });
  BermudanPrice price = job.run(signal_checks()).first;
  price.stopping.warnings.insert(price.stopping.warnings.begin(), notes.begin(), notes.end());
  return fields_of(std::move(price.stopping));
}

}  // namespace

void bind_processes(nb::module_& module) {
  const nb::class_<MarkovProcess> process(module, "MarkovProcess");
  const nb::class_<Chain> chain(module, "Chain");
  module.def("find_paths", find_paths, nb::arg().none(), nb::arg(), WithoutGil());
  module.def(
      "write_paths",
      [](Vector times, Grid grid, const std::filesystem::path& path) {
        write_paths({std::move(times), std::move(grid), {}, {}}, path);
      },
      WithoutGil());
  module.def(
      "plot_paths",
      [](Vector times, Grid grid, const std::filesystem::path& image, const std::string& title) {
        plot_paths({std::move(times), std::move(grid), {}, {}}, image, title);
      },
      WithoutGil());
  module.def("make_process",
             [](const Settings& settings) { return make_markov_process(settings, {}); });
  module.def("own_process", own_process);
  module.def("diffusion", [](Coefficient drift, Coefficient volatility, double start) {
    return MarkovProcess::diffusion(std::move(drift), std::move(volatility), start);
  });
  module.def("unknown_process", [](Vector start) {
    return MarkovProcess{"a saved chain", std::move(start), {}};
  });
  module.def(
      "read_chain",
      [](const std::filesystem::path& folder, std::optional<double> horizon) {
        return parts_of(read_chain(folder, horizon));
      },
      nb::arg(), nb::arg().none(), WithoutGil());
  module.def(
      "plot_chain",
      [](const Vector& times, const std::vector<Grid>& grids, std::vector<Vector> gains,
         const std::filesystem::path& image, std::string title, std::vector<std::string> labels) {
        plot_chain(times, grids, {std::move(title), std::move(labels), std::move(gains)}, image);
      },
      WithoutGil());
  module.def("price_option", price_option, WithoutGil());
  module.def("find_chain", find_chain, WithoutGil());
  module.def("join_chain", join_chain);
  module.def("write_chain", write_chain, WithoutGil());
  module.def("stop", stop, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg(),
             WithoutGil());
}

}  // namespace quantree
