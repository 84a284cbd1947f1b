#pragma once

#include <filesystem>
#include <variant>

#include "dropped_rows.hpp"
#include "input.hpp"
#include "output_file.hpp"
#include "quantree/io/files.hpp"

namespace quantree {

/// The chosen columns of a file. A reader leaves NaN for a missing value, or refuses it.
struct Table {
  std::vector<std::string> names;  ///< The header of `values`, if the file has one.
  Points values;
  Vector weights{};
  Size weights_column = 0;       ///< Where a text has the weights, from 0.
  std::optional<Data> sparse{};  ///< Takes the place of `values`, if the caller allowed that.
};

/// The chosen columns of a binary file. Its reader does not check the values.
struct Array {
  std::variant<Points, Matrix<float>> values;
  Vector weights{};
};

/// The start of a file, from which its format is told.
struct Opening {
  std::string_view bytes;
  /// The first lines that are not blank, in UTF-8. They end where the file stops being text.
  std::vector<std::string> lines;
  /// Whether the file's name has an ending of the format that is being asked.
  bool named = false;
};

/// Looks at the start of an input, and takes nothing from it.
Opening opening_of(Input& input);

struct Records;
class Communicator;

/// A file format. Its own file makes the row, and format_table.cpp lists it. What it cannot do is
/// null.
struct FormatRow {
  std::string_view name;
  std::string_view help;
  /// How its files' names end. One that starts with a dot may be in any letter case.
  std::vector<std::string_view> endings;
  /// Whether a file starts as those of this format do. The format that the file's name chooses is
  /// asked first, and then the others in the order of the table.
  bool (*marks)(const Opening&) = nullptr;
  /// Whether a file of its name that lacks the mark is refused, and not tried as text.
  bool needs_mark = false;
  // A format has one of the next four. An archive may have read_matrix too.
  Table (*read)(Input&, const ReadOptions&) = nullptr;
  /// With `narrow`, gives floats if they hold every value of the file's types.
  Array (*read_array)(Input&, const ReadOptions&, bool narrow) = nullptr;
  Table (*read_matrix)(Input&, const ReadOptions&, bool may_stay_sparse) = nullptr;
  /// Opens the file that an archive holds.
  Input (*unpack)(Input) = nullptr;
  /// Whether the files of an archive together are one matrix. It takes nothing from the input.
  bool (*holds_matrix)(Input&) = nullptr;
  /// Reads the header of a regular file. If records follow it, returns their layout.
  std::unique_ptr<Records> (*locate)(Input&, const ReadOptions&) = nullptr;
  /// The grid that a table holds, if its header or its file's name says that it has this format.
  std::optional<Grid> (*find_grid)(const Table&, const std::filesystem::path&) = nullptr;
  /// Refuses a name that promises another size or dimension.
  void (*check_name)(const std::filesystem::path&, Size size, Size dim) = nullptr;
  void (*write_grid)(const Grid&, OutputFile&) = nullptr;
  /// Writes labels or indices, in a shape of one or two dimensions. They may come in parts, of
  /// which only the first has the shape.
  void (*write_indices)(std::span<const std::int32_t>, std::span<const Size> shape,
                        OutputFile&) = nullptr;

  [[nodiscard]] bool names(const std::filesystem::path& path) const;
};

const std::vector<FormatRow>& format_table();

/// The format that a file's name chooses, or else that of text tables.
const FormatRow& format_named_by(const std::filesystem::path& path);

/// The format that the first bytes of an input tell, or else its name.
const FormatRow& format_of(Input& input);

/// What read_data makes of a file, before the weights are checked and joined to the rows.
struct FileContent {
  Data rows;
  Vector weights;
  std::vector<std::string> names{};  ///< The names of the coordinates, if it has any.
};

FileContent read_content(const std::filesystem::path& path, const ReadOptions& options,
                         bool may_stay_sparse = false);

/// Such as "*.csv, *.npy or *.grid".
std::string grid_endings();

/// Refuses a name that chooses no grid format, or that promises another shape than this.
/// Only CSV holds penalties.
void check_grid_name(const std::filesystem::path& path, Size size, Size dim, bool has_penalties);

/// The indices alone if the name chooses a format that holds them, and otherwise CSV with a row for
/// each neighbour that was found.
void write_neighbors(const Neighbors& found, const std::filesystem::path& path,
                     std::string_view last_column);

/// CSV with a row for each neighbour.
void write_neighbors(const FlatNeighbors& found, const std::filesystem::path& path,
                     std::string_view last_column);

/// A number for each query, in the same formats as labels.
void write_counts(std::span<const Size> counts, const std::filesystem::path& path);

/// The cell of each row, in the format that the name chooses if it holds indices, or else CSV.
/// A row that was dropped from the data gets -1. The ranks of `communicator`, unless that is null,
/// share the rows, and the leader writes.
void write_labels(const Data& data, const DroppedRows& dropped, const Grid& grid,
                  const OptimizeOptions& options, const std::filesystem::path& path,
                  Communicator* communicator = nullptr);

}  // namespace quantree
