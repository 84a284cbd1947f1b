#include "quantree/io/files.hpp"

#include "columns.hpp"
#include "grid_files.hpp"
#include "npy.hpp"

namespace quantree {
namespace {

namespace fs = std::filesystem;

Table read_array(Input& input, const ReadOptions& options) {
  Table table{{}, read_npy(input)};
  const Size width = table.values.cols();
  if (width > kMaxDim &&
      (options.columns.empty() ? width > kMaxDim + 1 : width > Lines::kMaxLine)) {
    refuse("{} has {} columns, but the dimension must be from 1 to {}", input.name(), width,
           kMaxDim);
  }
  const ColumnChoice choice =
      choose_columns({.columns = std::vector(width, Column::numbers)}, options, input);
  if (table.values.rows() == 0) return {{}, Points(0, std::ssize(choice.coordinates))};
  if (choice.weights) table.weights = table.values.col(*choice.weights);
  if (choice.weights || !options.columns.empty())
    table.values = Points(table.values(Eigen::all, choice.coordinates));
  check_coordinates(rows_of(table.values), input.name());
  return table;
}

Table read_table(const fs::path& path, const ReadOptions& options) {
  Input input(path);
  if (is_npy(input)) return read_array(input, options);
  if (extension_of(path) == ".npy") refuse("{} does not start as a .npy file does", input.name());
  return read_text_table(input, options);
}

/// Of a grid file, only the points and the weights are kept, unless the options choose columns.
Table read_coordinates(const fs::path& path, const ReadOptions& options) {
  Table table = read_table(path, options);
  const std::optional<Grid> grid = options.columns.empty() ? grid_in(table, path) : std::nullopt;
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
  if (auto grid = options.columns.empty() ? grid_in(table, path) : std::nullopt)
    return std::move(*grid);
  return Grid(std::move(table.values), std::move(table.weights));
}

}  // namespace quantree
