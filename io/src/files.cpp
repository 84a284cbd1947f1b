// The public functions that read points, data and grids, and write grids. Reading has the same
// steps for every format: unpack any archives, recognise the format, call its reader, deal with
// missing values, and see whether the table is a saved grid. The formats are in formats/.

#include "quantree/io/files.hpp"

#include "columns.hpp"
#include "missing.hpp"
#include "platform.hpp"

namespace quantree {
namespace {

namespace fs = std::filesystem;

/// Returns read(input, format) for the file, or for what it holds if it is an archive.
template <class Read>
auto with_content(const fs::path& path, const Read& read) {
  constexpr int kMaxLayers = 4;  // An archive can be made to hold itself.
  try {
    Input input(path);
    for (int layer = 0; layer < kMaxLayers; ++layer) {
      const FormatRow& format = format_of(input);
      if (format.unpack == nullptr ||
          (format.holds_matrix != nullptr && format.holds_matrix(input)))
        return read(input, format);
      input = format.unpack(std::move(input));
    }
  } catch (const std::bad_alloc&) {
    refuse("{} does not fit in memory, where the limit is {:.1f} GB", describe(path),
           memory_limit() / 1e9);
  }
  refuse("{} is packed {} times or more; unpack it first", describe(path), kMaxLayers);
}

Table read_table(Input& input, const FormatRow& format, const ReadOptions& options,
                 bool may_stay_sparse = false) {
  Table table = format.read != nullptr ? format.read(input, options)
                : format.read_matrix != nullptr
                    ? format.read_matrix(input, options, may_stay_sparse)
                    : Table();
  if (table.sparse) return table;
  Array array = format.read_array != nullptr
                    ? format.read_array(input, options, false)
                    : Array{std::move(table.values), std::move(table.weights)};
  keep_complete_rows(array, options, input.name());
  table.values = std::get<Points>(std::move(array.values));
  table.weights = std::move(array.weights);
  return table;
}

/// Makes a Data that owns the rows read from `input`, without a copy. Floats stay floats.
template <class T>
Data own_rows(Matrix<T> values, const Input& input) {
  if (values.rows() == 0) refuse("{} has no points", input.name());
  if constexpr (std::is_same_v<T, double>) {
    return Data(std::move(values));
  } else {
    const auto owner = std::make_shared<const Matrix<T>>(std::move(values));
    return Data::view(span_of(owner->data(), owner->size()), owner->cols(), {}, owner);
  }
}

/// The grid that a table holds, if some format recognises it as one. If the options choose columns,
/// the table is always plain data.
std::optional<Grid> grid_in(const Table& table, const fs::path& path, const ReadOptions& options) {
  for (const FormatRow& format : format_table()) {
    if (format.find_grid == nullptr || !options.columns.empty()) continue;
    if (auto grid = format.find_grid(table, path)) return grid;
  }
  return std::nullopt;
}

/// Reads a file as points. If it is a saved grid, its columns of statistics are left out.
Table read_coordinates(Input& input, const FormatRow& format, const ReadOptions& options,
                       bool may_stay_sparse = false) {
  Table table = read_table(input, format, options, may_stay_sparse);
  if (table.sparse) return table;
  const std::optional<Grid> grid = grid_in(table, input.path(), options);
  if (!grid) return table;
  return {{}, grid->points(), options.weights.empty() ? Vector() : grid->weights()};
}

}  // namespace

Points read_points(const fs::path& path, const ReadOptions& options) {
  return with_content(path, [&](Input& input, const FormatRow& format) {
    return read_coordinates(input, format, options).values;
  });
}

Data read_data(const fs::path& path, const ReadOptions& options) {
  return open_data({path}, options, Load::yes);
}

FileContent read_content(const fs::path& path, const ReadOptions& options, bool may_stay_sparse) {
  return with_content(path, [&](Input& input, const FormatRow& format) -> FileContent {
    // The rows may stay floats if the file is named as its format. Under any other name it may be a
    // saved grid, and so is read as a table.
    if (format.read_array != nullptr && format.names(input.path())) {
      Array array = format.read_array(input, options, true);
      keep_complete_rows(array, options, input.name());
      const auto own = [&](auto& values) { return own_rows(std::move(values), input); };
      return {std::visit(own, array.values), std::move(array.weights)};
    }
    Table table = read_coordinates(input, format, options, may_stay_sparse);
    if (table.sparse) return {std::move(*table.sparse), {}};
    return {own_rows(std::move(table.values), input), std::move(table.weights),
            std::move(table.names)};
  });
}

Grid read_grid(const fs::path& path, const ReadOptions& options) {
  return with_content(path, [&](Input& input, const FormatRow& format) {
    input.set_max_dim(kMaxSparseDim);
    Table table = read_table(input, format, options);
    if (table.values.rows() == 0) refuse("{} has no points", input.name());
    if (auto grid = grid_in(table, input.path(), options)) return std::move(*grid);
    return Grid(std::move(table.values), std::move(table.weights));
  });
}

void write_grid(const Grid& grid, const fs::path& path) {
  check_grid_name(path, grid.size(), grid.dim(), grid.penalties().size() > 0);
  OutputFile file(path);
  format_named_by(path).write_grid(grid, file);
  file.commit();
}

}  // namespace quantree
