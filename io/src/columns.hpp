#pragma once

// Decides which columns of a file are the coordinates, and which holds the weights. Every format
// uses these functions, so --columns and --weights mean the same for all of them.

#include "formats.hpp"
#include "text/layout.hpp"

namespace quantree {

/// The columns to read, from 0.
struct ColumnChoice {
  std::vector<Size> coordinates;
  std::optional<Size> weights;
};

/// Chooses the columns that the options name. If they name none, chooses all the columns of
/// numbers, and tells the user of each one that is left out.
ColumnChoice choose_columns(const Layout& layout, const ReadOptions& options, const Input& input);

/// The same for so many columns of numbers without names.
ColumnChoice choose_nameless(Size width, const ReadOptions& options, const Input& input);

/// The same for the properties of a point cloud, where the default is x, y and z.
ColumnChoice choose_xyz(std::vector<std::string> names, ReadOptions options, const Input& input);

/// The most columns that a file may have, which is more if the options choose among them.
Size max_width(const ReadOptions& options, const Input& input);

/// Refuses a file with more columns than max_width().
void check_width(Size width, const ReadOptions& options, const Input& input);

/// Passes a remark about the input to options.note, if that is set.
void tell(const ReadOptions& options, const Input& input, const std::string& remark);

}  // namespace quantree
