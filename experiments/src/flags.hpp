#pragma once

// The options that commands share, each declared once.

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace quantree {

struct Flag {
  std::string_view name;
  std::string_view value;  ///< What help calls its value. Empty for a switch.
  std::string_view help;
  char letter = 0;
};

using Flags = std::vector<Flag>;

Flags distribution_flags();
/// A distribution or data.
Flags source_flags();
Flags tree_flags();
/// A backend and its tuning.
Flags index_flags();
/// The options of an optimisation, besides those of its source and its index.
Flags optimizer_flags();
/// The seed and the threads.
Flags run_flags();

Flags join(std::initializer_list<Flags> groups);

/// "; did you mean PREFIXname?" for the nearest of `known`, or nothing if none is near.
std::string suggestion(std::string_view word, const Flags& known, std::string_view prefix);

}  // namespace quantree
