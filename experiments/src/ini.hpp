#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "quantree/core/size.hpp"

namespace quantree {

struct IniEntry {
  Size line;
  /// In lower case.
  std::string key;
  std::string value;
};

/// The `key = value` lines of a file. Throws InputError for any other line but a comment, and for a
/// key that stands twice.
std::vector<IniEntry> read_ini(const std::filesystem::path& path);

}  // namespace quantree
