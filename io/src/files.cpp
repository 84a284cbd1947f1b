#include "quantree/io/files.hpp"

#include "columns.hpp"

namespace quantree {
namespace {

namespace fs = std::filesystem;

const FormatRow& format_of(Input& input, const fs::path& path) {
  for (const FormatRow& format : format_table()) {
    if (!format.magic.empty() && input.peek(std::ssize(format.magic)) == format.magic)
      return format;
  }
  const FormatRow& format = format_named_by(path);
  if (!format.magic.empty())
    refuse("{} does not start as a {} file does", input.name(), format.endings.at(0));
  return format;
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
Table read_coordinates(Input& input, const fs::path& path, const ReadOptions& options) {
  Table table = format_of(input, path).read(input, options);
  const std::optional<Grid> grid = grid_in(table, path, options);
  if (!grid) return table;
  return {{}, grid->points(), options.weights.empty() ? Vector() : grid->weights()};
}

}  // namespace

Points read_points(const fs::path& path, const ReadOptions& options) {
  Input input(path);
  return read_coordinates(input, path, options).values;
}

Data read_data(const fs::path& path, const ReadOptions& options) {
  Input input(path);
  const FormatRow& format = format_of(input, path);
  // Under another name, the content may be a grid.
  if (format.read_data != nullptr && format.names(path)) return format.read_data(input, options);
  Table table = read_coordinates(input, path, options);
  return data_of(std::move(table.values), std::move(table.weights), input.name());
}

Grid read_grid(const fs::path& path, const ReadOptions& options) {
  Input input(path);
  Table table = format_of(input, path).read(input, options);
  if (table.values.rows() == 0) refuse("{} has no points", input.name());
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
