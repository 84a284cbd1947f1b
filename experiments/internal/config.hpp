#pragma once

#include <filesystem>

#include "option_table.hpp"
#include "settings.hpp"

namespace quantree {

/// A key of a config file, with its one or several values.
struct Sweep {
  OptionRow flag;
  Size line = 0;
  std::vector<std::string> values{};
  /// The values that were typed: of a range, only its ends.
  std::vector<std::string> typed{};

  [[nodiscard]] std::string key() const { return std::string(flag.name); }
};

/// An experiment: the product of some sweeps. The last sweep varies fastest.
class Config {
 public:
  static constexpr Size kMaxCombinations = 100'000;

  /// Reads the keys. Throws InputError, naming the line, for one that is unknown or malformed.
  /// The settings in `overrides` replace keys of the file.
  explicit Config(const std::filesystem::path& path, const Settings& overrides = {});

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] bool is_bench() const { return command_ == "bench"; }
  [[nodiscard]] const std::vector<Sweep>& sweeps() const { return sweeps_; }
  [[nodiscard]] Size count() const { return count_; }

  /// The value of a sweep in a combination, as written.
  [[nodiscard]] const std::string& value(const Sweep& sweep, Size combination) const;
  /// A value as a command would take it: an input is found from the config's folder.
  [[nodiscard]] std::string resolved(const Sweep& sweep, const std::string& value) const;
  [[nodiscard]] Settings settings(Size combination) const;
  /// Such as "size-10_method-lloyd": unique, and safe in a file name. Empty if nothing is swept.
  [[nodiscard]] std::string name(Size combination) const;
  /// The keys without comments or layout, and without the threads unless they are swept.
  [[nodiscard]] std::string text() const;

  /// Throws InputError, naming the file and the line of `key` if it has one.
  [[noreturn]] void refuse_key(std::string_view key, const std::string& cause) const;

 private:
  [[nodiscard]] Size position(const Sweep& sweep, Size combination) const;

  std::filesystem::path path_;
  std::string command_;
  std::vector<Sweep> sweeps_;
  Size count_ = 1;
};

}  // namespace quantree
