#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "option_table.hpp"
#include "quantree/core/error.hpp"
#include "quantree/core/points.hpp"

namespace quantree {

/// A setting is missing, malformed or out of place, whatever the problem may be.
class SettingError : public InputError {
 public:
  /// The message is the flag's name followed by `rest`.
  SettingError(const std::string& flag, const std::string& rest)
      : InputError("--" + flag + rest), flag_(flag) {}
  [[nodiscard]] const std::string& flag() const { return flag_; }

 private:
  std::string flag_;
};

/// A message about flags, reworded for keys or keywords.
std::string without_dashes(std::string message);

/// A whole number from 0 up, which may be written like 1e6.
std::optional<std::uint64_t> parse_whole(std::string_view text);

/// The options that a user gave, as text. Each reader throws a SettingError if its flag is missing
/// or its value is malformed.
class Settings {
 public:
  void set(const std::string& name, std::string value) { values_[name] = std::move(value); }
  /// Gives a further value to an option that may come several times.
  void add(const std::string& name, std::string value) {
    further_[name].push_back(std::move(value));
  }
  /// All its values, in order.
  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const;
  /// Gives an option that names a file its content instead, as Python does.
  void set(const std::string& name, Points array) {
    values_[name] = "";
    arrays_[name] = std::move(array);
  }
  /// What was given in place of a file, or null.
  [[nodiscard]] const Points* array(const std::string& name) const {
    return arrays_.contains(name) ? &arrays_.at(name) : nullptr;
  }
  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }

  [[nodiscard]] const std::string& text(const std::string& name) const;
  [[nodiscard]] std::string text(const std::string& name, const std::string& fallback) const;
  /// Without a fallback, the flag is required.
  [[nodiscard]] Size integer(const std::string& name, Size least, std::optional<Size> fallback = {},
                             Size most = std::numeric_limits<Size>::max()) const;
  [[nodiscard]] double number(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name, double fallback) const;
  /// The comma-separated items; none if the flag is missing.
  [[nodiscard]] std::vector<std::string> list(const std::string& name) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& name) const;
  /// The position of the value among `choices`.
  [[nodiscard]] Size choice(const std::string& name, const std::vector<Term>& choices) const;

  [[nodiscard]] std::uint64_t seed() const;
  [[nodiscard]] int threads() const;

  /// Equal for two settings exactly when they agree on these flags.
  [[nodiscard]] std::string summary(const OptionList& flags) const;

  /// Refuses any of these flags, saying what it `does_not_go_with`.
  void forbid(std::initializer_list<std::string> names, std::string_view does_not_go_with) const;

 private:
  std::map<std::string, std::string> values_;
  std::map<std::string, std::vector<std::string>> further_;
  std::map<std::string, Points> arrays_;
};

}  // namespace quantree
