#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace quantree {

/// One of the numbers that a law or a process takes in a list.
struct Parameter {
  std::string_view name;
  std::optional<double> fallback{};
};

/// The numbers that were given to `owner`, and then the defaults. Refuses too many or too few.
std::vector<double> fill_parameters(std::string_view owner, const std::vector<Parameter>& wanted,
                                    std::vector<double> given);

/// Refuses a value that is not positive and finite.
void check_positive(std::string_view owner, std::string_view name, double value);
void check_not_negative(std::string_view owner, std::string_view name, double value);
void check_finite(std::string_view owner, std::string_view name, double value);

}  // namespace quantree
