#include "parameters.hpp"

#include <cmath>
#include <string>

#include "checks.hpp"

namespace quantree {

std::vector<double> fill_parameters(std::string_view owner, const std::vector<Parameter>& wanted,
                                    std::vector<double> given) {
  std::string names;
  for (const Parameter& each : wanted) names.append(names.empty() ? "" : ",").append(each.name);
  if (given.size() > wanted.size() && wanted.empty()) refuse("{} takes no --parameters", owner);
  if (given.size() > wanted.size())
    refuse("{} takes --parameters {}, not {} numbers", owner, names, given.size());
  for (std::size_t i = given.size(); i < wanted.size(); ++i) {
    if (!wanted[i].fallback)
      refuse("{} needs --parameters {}, and {} is missing", owner, names, wanted[i].name);
    given.push_back(*wanted[i].fallback);
  }
  return given;
}

void check_positive(std::string_view owner, std::string_view name, double value) {
  if (!(value > 0 && std::isfinite(value)))
    refuse("the {} of {} must be positive and finite, not {}", name, owner, value);
}

void check_not_negative(std::string_view owner, std::string_view name, double value) {
  if (!(value >= 0 && std::isfinite(value)))
    refuse("the {} of {} must be finite and not negative, not {}", name, owner, value);
}

void check_finite(std::string_view owner, std::string_view name, double value) {
  if (!std::isfinite(value)) refuse("the {} of {} must be finite, not {}", name, owner, value);
}

}  // namespace quantree
