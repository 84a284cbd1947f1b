#include "grid_files.hpp"

#include <fmt/format.h>

#include <charconv>

#include "cells.hpp"
#include "npy.hpp"

namespace quantree {
namespace {

namespace fs = std::filesystem;

bool is_published_name(const fs::path& path) {
  return extension_of(path) == ".grid" || path.native().ends_with("_nopti");
}

/// N and d, from a name of the form N_d_nopti.
std::optional<std::pair<Size, Size>> shape_in_name(const fs::path& path) {
  const std::string name = path.filename();
  const char* const last = name.c_str() + name.size();
  std::pair<Size, Size> shape;
  const auto size = std::from_chars(name.c_str(), last, shape.first);
  if (size.ec != std::errc() || *size.ptr != '_') return std::nullopt;
  const auto dim = std::from_chars(size.ptr + 1, last, shape.second);
  if (dim.ec != std::errc() || std::string_view(dim.ptr) != "_nopti") return std::nullopt;
  return shape;
}

void check_named_shape(const fs::path& path, Size size, Size dim) {
  const auto named = shape_in_name(path);
  if (named && *named != std::pair(size, dim)) {
    refuse("{} is named for {} points of dimension {}, but the grid has {} of dimension {}",
           describe(path), named->first, named->second, size, dim);
  }
}

std::vector<std::string> csv_header(Size dim) {
  std::vector<std::string> names{"weight"};
  for (Size j = 1; j <= dim; ++j) names.push_back(fmt::format("x{}", j));
  names.insert(names.end(), {"local_l2", "local_l1"});
  return names;
}

/// From rows of weight, coordinates, local_l2 and perhaps local_l1.
Grid grid_from_rows(const PointsRef& rows, Size dim, const fs::path& path) {
  try {
    return Grid(rows.middleCols(1, dim), rows.col(0), rows.col(dim + 1),
                rows.cols() > dim + 2 ? Vector(rows.col(dim + 2)) : Vector());
  } catch (const InputError& error) {
    refuse("{}: {}", describe(path), error.what());
  }
}

Grid published_grid(const Points& rows, const fs::path& path) {
  const Size size = rows.rows() - 1;
  if (size < 1) refuse("{}: a grid needs a row for each point and a row of totals", describe(path));
  Size zeros = 0;
  while (zeros < rows.cols() && rows(size, zeros) == 0) ++zeros;
  const auto named = shape_in_name(path);
  const Size dim = named ? named->second : zeros == rows.cols() ? zeros - 3 : zeros - 1;
  if (dim < 1 || zeros <= dim || rows.cols() - dim < 2 || rows.cols() - dim > 3) {
    refuse("{}: the last row must be a zero for the weight and each coordinate, then the totals",
           describe(path));
  }
  check_named_shape(path, size, dim);
  return grid_from_rows(rows.topRows(size), dim, path);
}

/// Whether nameless rows are in the published layout: their first column adds up to 1, and the last
/// row is zeros and then the weighted total of the last column.
bool ends_with_totals(const Points& rows) {
  const Size size = rows.rows() - 1;
  if (size < 1 || rows.cols() < 3 || !rows.row(size).head(rows.cols() - 2).isZero(0)) return false;
  const double total = rows(size, rows.cols() - 1);
  return std::abs(rows.col(0).sum() - 1) < 1e-3 && rows.col(0).minCoeff() >= 0 && total > 0 &&
         std::abs(rows.col(0).dot(rows.col(rows.cols() - 1)) / total - 1) < 1e-2;
}

void write_rows(OutputFile& file, const Grid& grid, std::string_view separator) {
  for (Size i = 0; i < grid.size(); ++i) {
    file.print("{1}{0}{2}{0}{3}", separator, grid.weights()[i],
               fmt::join(span_of(&grid.points()(i, 0), grid.dim()), separator), grid.local_l2()[i]);
    if (grid.local_l1().size() > 0) file.print("{}{}", separator, grid.local_l1()[i]);
    file.print("\n");
  }
}

}  // namespace

void check_grid_name(const fs::path& path, Size size, Size dim) {
  const std::string extension = extension_of(path);
  if (extension != ".csv" && extension != ".npy" && !is_published_name(path)) {
    refuse("the name of a grid file must end in .csv, .npy, .grid or _nopti, unlike {}",
           describe(path));
  }
  check_named_shape(path, size, dim);
}

std::optional<Grid> grid_in(const Table& table, const fs::path& path) {
  if (table.weights_column != 0) {
    if (!is_published_name(path)) return std::nullopt;
    refuse("the weights of the grid {} are its column 1; to use another, give --columns too",
           describe(path));
  }
  // If weights were asked for, the reader has taken their column out.
  const bool split = table.weights.size() > 0;
  std::vector<std::string> names(split ? 1 : 0, "weight");
  for (const std::string& name : table.names) names.push_back(lower_case(name));
  const Size dim = std::ssize(names) - 3;
  const bool has_header = dim >= 1 && names == csv_header(dim);
  if (!has_header && !is_published_name(path) && path != "-") return std::nullopt;
  Points joined(split ? table.values.rows() : 0, table.values.cols() + 1);
  if (split) joined << table.weights, table.values;
  const Points& rows = split ? joined : table.values;
  if (has_header) return grid_from_rows(rows, dim, path);
  if (path == "-" && !(table.names.empty() && ends_with_totals(rows))) return std::nullopt;
  return published_grid(rows, path);
}

void write_grid(const Grid& grid, const fs::path& path) {
  check_grid_name(path, grid.size(), grid.dim());
  const bool published = is_published_name(path);
  OutputFile file(path);
  if (extension_of(path) == ".npy") {
    write_npy(file, grid.points());
  } else if (grid.weights().size() == 0 || grid.local_l2().size() == 0 ||
             (grid.local_l1().size() == 0 && !published)) {
    refuse("{} needs weights and local errors that this grid lacks: evaluate it, or write .npy",
           describe(path));
  } else if (published) {
    write_rows(file, grid, " ");
    file.print("{} {}", fmt::join(std::vector<int>(grid.dim() + 1), " "),
               grid.weights().dot(grid.local_l2()));
    if (grid.local_l1().size() > 0) file.print(" {}", grid.weights().dot(grid.local_l1()));
    file.print("\n");
  } else {
    file.print("{}\n", fmt::join(csv_header(grid.dim()), ","));
    write_rows(file, grid, ",");
  }
  file.commit();
}

}  // namespace quantree
