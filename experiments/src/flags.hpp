#pragma once

// The options that commands share, each declared once.

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace quantree {

/// What a value is, which decides how a config file treats it.
enum class Holds {
  plain,   ///< A number or one of some words: letter case is ignored, and 1..3 is a range.
  name,    ///< Text that is kept as it is.
  list,    ///< One comma-separated list, never a sweep.
  input,   ///< A file, found from the config's folder.
  output,  ///< A file that each combination writes.
};

struct Flag {
  std::string_view name;
  std::string_view value;  ///< What help calls its value. Empty for a switch.
  std::string_view help;
  Holds holds = Holds::plain;
  char letter = 0;
};

using Flags = std::vector<Flag>;

Flags distribution_flags();
/// A distribution or data.
Flags source_flags();
Flags tree_flags();
/// A backend and its tuning.
Flags index_flags();
/// The options of an optimisation, besides the seed and the threads.
Flags optimize_flags();
/// The seed and the threads.
Flags run_flags();

/// The words that a flag such as --method takes, in the order of their enum if they have one.
std::vector<std::string> choices_of(std::string_view flag);

Flags join(std::initializer_list<Flags> groups);

/// `known` is not empty.
const Flag& nearest_flag(std::string_view word, const Flags& known);

/// "; did you mean PREFIXname?" for the nearest of `known`, or nothing if none is near.
std::string suggestion(std::string_view word, const Flags& known, std::string_view prefix);

}  // namespace quantree
