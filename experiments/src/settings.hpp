#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "quantree/core/size.hpp"

namespace quantree {

/// The options that a user gave, as text. Each reader throws an InputError that names the flag if
/// it is missing or its value is malformed.
class Settings {
 public:
  void set(const std::string& name, std::string value) { values_[name] = std::move(value); }
  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }

  [[nodiscard]] const std::string& text(const std::string& name) const;
  [[nodiscard]] std::string text(const std::string& name, const std::string& fallback) const;
  /// A whole number from `least` up, which may be written like 1e6.
  [[nodiscard]] Size integer(const std::string& name, Size least) const;
  [[nodiscard]] Size integer(const std::string& name, Size least, Size fallback) const;
  [[nodiscard]] double number(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name, double fallback) const;
  /// The comma-separated items; none if the flag is missing.
  [[nodiscard]] std::vector<std::string> list(const std::string& name) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& name) const;
  /// The position of the value among `choices`.
  [[nodiscard]] Size choice(const std::string& name,
                            const std::vector<std::string_view>& choices) const;

  [[nodiscard]] std::uint64_t seed() const;
  [[nodiscard]] int threads() const;

  /// Refuses any of these flags, saying what it `does_not_go_with`.
  void forbid(std::initializer_list<std::string> names, std::string_view does_not_go_with) const;

 private:
  std::map<std::string, std::string> values_;
};

}  // namespace quantree
