#include <algorithm>
#include <array>
#include <bit>

#include "builtin.hpp"
#include "checks.hpp"
#include "measure.hpp"
#include "method.hpp"
#include "names.hpp"

namespace quantree {
namespace {

/// A budget of so many samples per point, and at least so many in all.
struct Budget {
  Size per_point;
  Size least;
};

Size default_samples(const OptimizeOptions& options, Size dim) {
  using ByEffort = std::array<Budget, 3>;
  constexpr ByEffort kAnneal{{{3'000, 300'000}, {40'000, 3'000'000}, {300'000, 150'000'000}}};
  constexpr ByEffort kClvq{{{500, 100'000}, {4'000, 1'000'000}, {60'000, 20'000'000}}};
  constexpr ByEffort kLloyd{{{200, 50'000}, {1'000, 250'000}, {8'000, 4'000'000}}};
  const ByEffort& budgets = options.method == Method::anneal ? kAnneal
                            : options.method == Method::clvq ? kClvq
                                                             : kLloyd;
  const Budget budget = budgets.at(static_cast<std::size_t>(options.effort));
  const Size samples = std::max(budget.per_point * options.size, budget.least);
  // In few dimensions a sample is cheap, and points take longer to cross the grid.
  if (options.method != Method::anneal || dim > 4) return samples;
  return samples * (dim <= 3 && options.effort == Effort::record ? 12 : 8) / 5;
}

Method settle_method(const OptimizeOptions& options, const Source& source) {
  const bool is_data = as_data(source) != nullptr;
  const bool on_line = source.dim() == 1 && options.power == 2 &&
                       (dynamic_cast<const Gaussian*>(&source) != nullptr ||
                        dynamic_cast<const Uniform*>(&source) != nullptr);
  if (options.method == Method::newton && !on_line) {
    refuse("newton needs a gaussian or uniform distribution, dimension 1 and power 2");
  }
  if (options.method == Method::swap && !is_data) refuse("swap needs data, not a distribution");
  if (options.method != Method::automatic) return options.method;
  return is_data ? Method::swap : on_line ? Method::newton : Method::anneal;
}

void check_start(const Points& start, Size size, Size dim) {
  if (start.rows() == 0) return;
  if (start.cols() != dim)
    refuse("the start has dimension {}, but the source has dimension {}", start.cols(), dim);
  if (start.rows() > size)
    refuse("the start has {} points, more than the size {}", start.rows(), size);
  check_coordinates(rows_of(start), "the start");
}

}  // namespace

std::string_view name_of(Method method) {
  return kMethodNames.at(static_cast<std::size_t>(method));
}

std::string_view name_of(Effort effort) {
  return kEffortNames.at(static_cast<std::size_t>(effort));
}

std::string_view name_of(StopReason reason) {
  constexpr std::array kNames{"converged", "budget", "interrupted", "time_limit"};
  return kNames.at(static_cast<std::size_t>(reason));
}

OptimizeOptions settle(OptimizeOptions options, const Source& source) {
  check_index_options(options.index, source.dim());
  check_size(options.size, source.dim(), "a grid");
  check_power(options.power);
  check_start(options.start, options.size, source.dim());
  if (!(options.time_limit > 0))
    refuse("the time limit must be positive, not {}", options.time_limit);
  if (options.samples < 0)
    refuse("the number of samples must be positive, not {}", options.samples);
  options.method = settle_method(options, source);
  if (options.method == Method::newton || options.method == Method::swap ||
      (options.method == Method::lloyd && as_data(source) != nullptr)) {
    if (options.samples > 0) {
      refuse("{} on {} draws nothing, so it takes no number of samples", name_of(options.method),
             source.name());
    }
  } else if (options.samples == 0) {
    options.samples = default_samples(options, source.dim());
  } else if (options.samples < options.size) {
    refuse("{} samples are too few to place {} points", options.samples, options.size);
  }
  return options;
}

std::uint64_t fingerprint(const Source& source, const OptimizeOptions& settled) {
  std::uint64_t hash = 1;
  const auto mix = [&](std::uint64_t value) { hash = Random(hash, value)(); };
  const auto mix_all = [&](const auto& values) {
    mix(values.rows());
    for (const double value : span_of(values.data(), values.size()))
      mix(std::bit_cast<std::uint64_t>(value));
  };
  for (const Size value : {source.dim(), settled.size, settled.samples,
                           static_cast<Size>(settled.method), static_cast<Size>(settled.effort)}) {
    mix(value);
  }
  mix(settled.seed);
  mix(std::bit_cast<std::uint64_t>(settled.power));
  mix_all(settled.start);
  if (const Data* data = as_data(source)) {
    mix_all(data->rows());
    mix_all(data->weights());
  } else {
    // Draws tell any two distributions apart, a user's own included.
    Points draws(64, source.dim());
    Random random(0);
    source.sample(random, span_of(draws.data(), draws.size()));
    mix_all(draws);
  }
  return hash;
}

}  // namespace quantree
