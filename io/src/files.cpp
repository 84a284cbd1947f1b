#include "quantree/io/files.hpp"

#include "formats.hpp"

namespace quantree {
namespace {

namespace fs = std::filesystem;

Table read_table(const fs::path& path, const ReadOptions& options) {
  Input input(path);
  for (const FormatRow& format : format_table()) {
    if (!format.magic.empty() && input.peek(std::ssize(format.magic)) == format.magic)
      return format.read(input, options);
  }
  const FormatRow& format = format_named_by(path);
  if (!format.magic.empty())
    refuse("{} does not start as a {} file does", input.name(), format.endings.at(0));
  return format.read(input, options);
}

/// The grid that a table holds, unless the options choose columns.
std::optional<Grid> grid_in(const Table& table, const fs::path& path, const ReadOptions& options) {
  for (const FormatRow& format : format_table()) {
    if (format.find_grid == nullptr || !options.columns.empty()) continue;
    if (auto grid = format.find_grid(table, path)) return grid;
  }
  return std::nullopt;
}

/// Of a grid file, only the points and the weights are kept, unless the options choose columns.
Table read_coordinates(const fs::path& path, const ReadOptions& options) {
  Table table = read_table(path, options);
  const std::optional<Grid> grid = grid_in(table, path, options);
  if (!grid) return table;
  return {{}, grid->points(), options.weights.empty() ? Vector() : grid->weights()};
}

void require_rows(const Points& points, const fs::path& path) {
  if (points.rows() == 0) refuse("{} has no points", describe(path));
}

}  // namespace

Points read_points(const fs::path& path, const ReadOptions& options) {
  return read_coordinates(path, options).values;
}

Data read_data(const fs::path& path, const ReadOptions& options) {
  Table table = read_coordinates(path, options);
  require_rows(table.values, path);
  try {
    return Data(std::move(table.values), std::move(table.weights));
  } catch (const InputError& error) {
    refuse("{}: {}", describe(path), error.what());
  }
}

Grid read_grid(const fs::path& path, const ReadOptions& options) {
  Table table = read_table(path, options);
  require_rows(table.values, path);
  if (auto grid = grid_in(table, path, options)) return std::move(*grid);
  return Grid(std::move(table.values), std::move(table.weights));
}

void write_grid(const Grid& grid, const fs::path& path) {
  check_grid_name(path, grid.size(), grid.dim());
  OutputFile file(path);
  format_named_by(path).write_grid(grid, file);
  file.commit();
}

}  // namespace quantree
