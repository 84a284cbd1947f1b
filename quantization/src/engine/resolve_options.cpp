// Checks a user's options against the source, and fills in the method and the budget of samples
// where the user left them to the defaults.

#include <algorithm>
#include <array>

#include <cmath>
#include "assign/transport.hpp"
#include "backend_table.hpp"
#include "checks.hpp"
#include "loss.hpp"
#include "method_table.hpp"
#include "rule_tables.hpp"
#include "sources/source_checks.hpp"

namespace quantree {
namespace {

/// Returns the method that the user named, or refuses it if it does not suit the problem. The
/// automatic choice is the first method of the table that suits the problem and offers itself as a
/// default. Rules of assignment or update other than the standard ones need a method that takes
/// any.
const MethodRow& choose_method(const OptimizeOptions& options, const Source& source) {
  const auto suits = [&](const MethodRow& row) {
    return (row.make_for_table == nullptr || source.offered_rows() != nullptr) &&
           (row.suits == nullptr || row.suits(source, options));
  };
  const auto only = [&](Method method, std::string_view what) -> const MethodRow& {
    if (options.method != Method::automatic && options.method != method)
      refuse("{} is for the method {}, not {}", what, name_of(method), name_of(options.method));
    return row_of(method);
  };
  const bool has_schedule = options.schedule != Schedule::automatic;
  if (options.entropy && has_schedule) refuse("an entropy does not go with a schedule of steps");
  if (options.entropy) return only(Method::lloyd, "an entropy");
  if (has_schedule && !has_standard_rules(options))
    refuse("a schedule of steps needs the standard rules of assignment and update");
  if (has_schedule) return only(Method::clvq, "a schedule of steps");
  if (!has_standard_rules(options)) {
    const MethodRow& own = row_of(Method::breathing);  // It has the variants of k-means built in.
    if (suits(own) && (options.method == Method::automatic ? own.volunteers(source, options)
                                                           : options.method == own.method))
      return own;
    const MethodRow& general = *std::ranges::find_if(method_table(), &MethodRow::takes_any_rules);
    if (options.method == Method::automatic) return general;
    if (!row_of(options.method).takes_any_rules) {
      refuse("{} needs the standard rules of assignment and update; the method {} takes any",
             name_of(options.method), general.name);
    }
  }
  if (options.method == Method::automatic) {
    return *std::ranges::find_if(method_table(), [&](const MethodRow& row) {
      return row.volunteers != nullptr && suits(row) && row.volunteers(source, options);
    });
  }
  const MethodRow& row = row_of(options.method);
  if (!suits(row)) refuse("{} needs {}", row.name, row.needs);
  return row;
}

void check_start(const Points& start, Size size, Size dim) {
  if (start.rows() == 0) return;
  if (start.cols() != dim)
    refuse("the start has dimension {}, but the source has dimension {}", start.cols(), dim);
  if (start.rows() > size)
    refuse("the start has {} points, more than the size {}", start.rows(), size);
  check_coordinates(rows_of(start), "the start");
}

/// Checks the numbers of clvq's schedule, and returns them with their defaults.
std::vector<double> resolve_step(const OptimizeOptions& options) {
  const std::vector<double>& step = options.step;
  const auto size = static_cast<double>(options.size);
  if (options.schedule == Schedule::harmonic) {
    if (step.empty()) return {16 * size, 32 * size};
    if (step.size() != 2 || !(step[0] > 0 && step[0] <= step[1] + 1 && std::isfinite(step[1])))
      refuse(
          "the step of the schedule harmonic is a,b, where a / (b + 1) is above 0 and at most 1");
  } else if (options.schedule == Schedule::constant) {
    if (step.empty()) return {0.01};
    if (step.size() != 1 || !(step[0] > 0 && step[0] <= 1))
      refuse("the step of the schedule constant is one number, above 0 and at most 1");
  } else if (!step.empty()) {
    refuse("a step goes only with the schedule harmonic or constant");
  }
  return step;
}

void check_entropy(double bits, const OptimizeOptions& options) {
  if (!(bits > 0)) refuse("the entropy must be positive, not {}", bits);
  if (bits > std::log2(static_cast<double>(options.size))) {
    refuse("an entropy of {} bits cannot be reached with the size {}, which gives at most {:.4g}",
           bits, options.size, std::log2(static_cast<double>(options.size)));
  }
  if (!Loss(options.power).is_squared() || !has_standard_rules(options))
    refuse("an entropy needs the power 2, and the standard rules of assignment and update");
}

void check_variants_of_kmeans(const OptimizeOptions& options, const Source& source) {
  if (!options.spherical && !has_size_limits(options)) return;
  const std::string_view what =
      options.spherical ? "the cosine metric" : "a limit on the size of a cell";
  if (source.offered_rows() == nullptr) refuse("{} needs data, not a distribution", what);
  if (!has_rules_of_kmeans(options) || options.entropy)
    refuse("{} needs the power 2, and goes with no entropy and no other rule", what);
  if (has_size_limits(options)) size_limits(options, options.size, source.offered_rows()->size());
}

/// The other methods would read every zero of a sparse table, and search with an index.
void check_width(const Source& source, const MethodRow& row) {
  if (source.dim() <= kMaxDim || row.method == Method::breathing) return;
  refuse(
      "the data has {} columns, and only the method breathing takes more than {}; it needs the "
      "power 2, and no start or entropy",
      source.dim(), kMaxDim);
}

}  // namespace

std::string_view name_of(Effort effort) {
  constexpr std::array kNames{"quick", "standard", "record", "auto"};
  return kNames.at(static_cast<std::size_t>(effort));
}

std::string_view name_of(StopReason reason) {
  constexpr std::array kNames{"converged", "budget", "interrupted", "time_limit"};
  return kNames.at(static_cast<std::size_t>(reason));
}

OptimizeOptions resolve_options(OptimizeOptions options, const Source& source) {
  check_index_options(options.index, std::min(source.dim(), kMaxDim));
  check_size(options.size, source.dim(), "a grid");
  check_offers(source);
  check_variants_of_kmeans(options, source);
  check_power(options.power, source);
  check_start(options.start, options.size, source.dim());
  if (options.init != Init::automatic && options.start.rows() > 0)
    refuse("give a start or an init, but not both");
  options.step = resolve_step(options);
  if (options.entropy) check_entropy(*options.entropy, options);
  if (!(options.time_limit > 0))
    refuse("the time limit must be positive, not {}", options.time_limit);
  if (options.samples < 0)
    refuse("the number of samples must be positive, not {}", options.samples);
  const MethodRow& row = choose_method(options, source);
  check_width(source, row);
  options.method = row.method;
  const Size budget = row.budget != nullptr ? row.budget(source, options) : 0;
  if (options.samples == 0) {
    options.samples = budget;
  } else if (budget == 0) {
    refuse("{} on {} draws nothing, so it takes no number of samples", row.name, source.name());
  } else if (options.samples < options.size) {
    refuse("{} samples are too few to place {} points", options.samples, options.size);
  }
  return options;
}

}  // namespace quantree
