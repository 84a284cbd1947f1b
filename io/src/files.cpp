#include "quantree/io/files.hpp"

#include <algorithm>

#include "grid_files.hpp"
#include "npy.hpp"

namespace quantree {
namespace {

namespace fs = std::filesystem;

Table read_table(const fs::path& path, const ReadOptions& options) {
  Input input(path);
  if (is_npy(input)) return {{}, read_npy(input)};
  if (extension_of(path) == ".npy") refuse("{} does not start as a .npy file does", input.name());
  return read_text_table(input, options);
}

Size find_column(const Table& table, const std::string& wanted, const fs::path& path) {
  const auto named = std::ranges::count(table.names, wanted);
  if (named > 1) refuse("{} has {} columns named {}", describe(path), named, quote(wanted));
  if (named == 1) return std::ranges::find(table.names, wanted) - table.names.begin();
  for (Size j = 0; j < table.values.cols(); ++j) {
    if (wanted == std::to_string(j + 1)) return j;
  }
  refuse("{} has no column {}: give a name from its header, or a number from 1 to {}",
         describe(path), quote(wanted), table.values.cols());
}

struct Selection {
  Points points;
  Vector weights;
};

Selection select(Table table, const ReadOptions& options, const fs::path& path) {
  if (table.values.cols() == 0) return {};
  const Size weights = options.weights.empty() ? -1 : find_column(table, options.weights, path);
  Selection selection{{}, weights < 0 ? Vector() : Vector(table.values.col(weights))};
  std::vector<Size> columns;
  if (!options.columns.empty()) {
    for (const std::string& name : options.columns)
      columns.push_back(find_column(table, name, path));
    selection.points = table.values(Eigen::all, columns);
  } else if (const auto grid = grid_in(table, path)) {
    selection.points = grid->points();
  } else if (weights >= 0) {
    for (Size j = 0; j < table.values.cols(); ++j) {
      if (j != weights) columns.push_back(j);
    }
    selection.points = table.values(Eigen::all, columns);
  } else {
    selection.points = std::move(table.values);
  }
  if (selection.points.cols() < 1 || selection.points.cols() > kMaxDim) {
    refuse("{} has {} coordinate columns, but the dimension must be from 1 to {}", describe(path),
           selection.points.cols(), kMaxDim);
  }
  check_coordinates(rows_of(selection.points), describe(path));
  return selection;
}

void require_rows(const Points& points, const fs::path& path) {
  if (points.rows() == 0) refuse("{} has no points", describe(path));
}

}  // namespace

Points read_points(const fs::path& path, const ReadOptions& options) {
  return select(read_table(path, options), options, path).points;
}

Data read_data(const fs::path& path, const ReadOptions& options) {
  auto [points, weights] = select(read_table(path, options), options, path);
  require_rows(points, path);
  try {
    return Data(std::move(points), std::move(weights));
  } catch (const InputError& error) {
    refuse("{}: {}", describe(path), error.what());
  }
}

Grid read_grid(const fs::path& path) {
  Table table = read_table(path, {});
  require_rows(table.values, path);
  if (auto grid = grid_in(table, path)) return std::move(*grid);
  return Grid(select(std::move(table), {}, path).points);
}

}  // namespace quantree
