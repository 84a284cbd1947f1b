#include <algorithm>
#include <array>

#include "builtin.hpp"
#include "checks.hpp"
#include "method.hpp"

namespace quantree {
namespace {

Size default_samples(Method method, Size size) {
  switch (method) {
    case Method::anneal:
      return std::max<Size>(80'000 * size, 4'000'000);
    case Method::clvq:
      return std::max<Size>(4'000 * size, 1'000'000);
    default:
      return std::max<Size>(1'000 * size, 250'000);
  }
}

}  // namespace

std::string_view name_of(Method method) {
  constexpr std::array kNames{"auto", "anneal", "lloyd", "clvq"};
  return kNames.at(static_cast<std::size_t>(method));
}

std::string_view name_of(StopReason reason) {
  constexpr std::array kNames{"converged", "budget", "interrupted"};
  return kNames.at(static_cast<std::size_t>(reason));
}

OptimizeOptions settle(OptimizeOptions options, const Source& source) {
  check_index_options(options.index, source.dim());
  check_size(options.size, source.dim(), "a grid");
  const bool is_data = as_data(source) != nullptr;
  if (options.method == Method::automatic)
    options.method = is_data ? Method::lloyd : Method::anneal;
  if (options.samples < 0)
    refuse("the number of samples must be positive, not {}", options.samples);
  if (is_data && options.method == Method::lloyd) {
    if (options.samples > 0)
      refuse("lloyd on data draws nothing, so it takes no number of samples");
  } else if (options.samples == 0) {
    options.samples = default_samples(options.method, options.size);
  } else if (options.samples < options.size) {
    refuse("{} samples are too few to place {} points", options.samples, options.size);
  }
  return options;
}

}  // namespace quantree
