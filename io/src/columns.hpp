#pragma once

#include "layout.hpp"
#include "quantree/io/files.hpp"

namespace quantree {

/// The columns to read, from 0.
struct ColumnChoice {
  std::vector<Size> coordinates;
  std::optional<Size> weights;
};

/// The columns that the options name, or else all those of numbers, with a note for each other one.
ColumnChoice choose_columns(const Layout& layout, const ReadOptions& options, const Input& input);

/// Tells options.note, if it is set, of something in the input.
void tell(const ReadOptions& options, const Input& input, const std::string& remark);

}  // namespace quantree
