#pragma once

#include "input.hpp"
#include "quantree/io/files.hpp"

namespace quantree {

/// The chosen columns of a file.
struct Table {
  std::vector<std::string> names;  ///< Of the columns of `values`. Empty without a header.
  Points values;
  Vector weights{};
  Size weights_column = 0;  ///< Where a text has the weights, from 0.
};

/// Reads a table of text, in any of the forms that docs/formats.md lists. No value is NaN or
/// infinite.
Table read_text_table(Input& input, const ReadOptions& options);

}  // namespace quantree
