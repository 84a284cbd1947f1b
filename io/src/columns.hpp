#pragma once

#include "formats.hpp"
#include "text/layout.hpp"

namespace quantree {

/// The columns to read, from 0.
struct ColumnChoice {
  std::vector<Size> coordinates;
  std::optional<Size> weights;
};

/// The columns that the options name, or else all those of numbers, with a note for each other one.
ColumnChoice choose_columns(const Layout& layout, const ReadOptions& options, const Input& input);

/// The table of the columns that the options name, from an array of any numbers without names.
Table choose_from_array(Points values, const ReadOptions& options, const Input& input);

/// Tells options.note, if it is set, of something in the input.
void tell(const ReadOptions& options, const Input& input, const std::string& remark);

}  // namespace quantree
