#pragma once

#include "table.hpp"

namespace quantree {

/// Refuses a name that chooses no grid format, or that promises another shape than this.
void check_grid_name(const std::filesystem::path& path, Size size, Size dim);

/// The grid that a table holds, if its file's name or its header says that it is a grid file. On
/// standard input, a last row of totals says so.
std::optional<Grid> grid_in(const Table& table, const std::filesystem::path& path);

}  // namespace quantree
