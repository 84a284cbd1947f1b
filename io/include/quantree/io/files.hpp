#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "quantree/quantization/optimize.hpp"

namespace quantree {

/// Whether a text table has a row of names above its data.
enum class Header { automatic, yes, no };

/// What to do with a row that lacks a value: it has an empty cell, NaN or a mark such as NA in one
/// of the columns that are read.
enum class Missing { error, drop };

/// Which columns of a file to read. docs/formats.md describes the formats.
struct ReadOptions {
  /// The coordinate columns, by name or by number from 1. Empty for all that hold numbers, but the
  /// weights.
  std::vector<std::string> columns{};
  /// The column of weights, by name or by number from 1. Empty for none.
  std::string weights{};
  /// Told, in one sentence, of anything that was skipped.
  std::function<void(const std::string&)> note{};
  Header header = Header::automatic;
  Missing missing = Missing::error;
  /// Told the number of each row that Missing::drop leaves out, from 0 and in rising order.
  std::function<void(Size)> dropped{};
};

/// Reads a table, an array, a point cloud or the points of a grid file; "-" is standard input.
/// There may be no rows. Throws InputError, naming the file and the line, if it cannot be read.
QUANTREE_EXPORT Points read_points(const std::filesystem::path& path,
                                   const ReadOptions& options = {});

/// The same, with weights, and refusing an empty table. An ARFF file may have weights of its own.
QUANTREE_EXPORT Data read_data(const std::filesystem::path& path, const ReadOptions& options = {});

/// Whether to hold a table in memory. By default only a small one is: up to 256 MiB, or an eighth
/// of the memory.
enum class Load { automatic, yes, no };

/// read_data for the rows of some files, one after another, which may be larger than the memory.
/// Rows in .npy, safetensors and vecs files may stay there, and are then read in blocks each time
/// that optimize(), evaluate() or Grid::encode() needs them. Those files must not change meanwhile.
/// One large and sparse matrix from libsvm, Matrix Market or SciPy stays sparse, but for Load::yes.
QUANTREE_EXPORT Data open_data(const std::vector<std::filesystem::path>& paths,
                               const ReadOptions& options = {}, Load load = Load::automatic);

/// Reads a grid in any format. A .npy array or a plain table gives a grid without statistics.
/// Throws InputError as read_data does.
QUANTREE_EXPORT Grid read_grid(const std::filesystem::path& path, const ReadOptions& options = {});

/// Writes *.csv, *.npy, or the published layout for *.grid and *_nopti. The file appears whole or
/// not at all. Throws InputError for another name, or if the format needs statistics that the grid
/// lacks, and Error if writing fails.
QUANTREE_EXPORT void write_grid(const Grid& grid, const std::filesystem::path& path);

/// Writes the cell of each row of the data, without holding them all: as *.npy, or else as CSV. It
/// runs on `threads` threads, or on all for 0. The file appears whole or not at all. Throws
/// InputError if the dimensions differ or it cannot be created, and Error if writing fails.
QUANTREE_EXPORT void write_labels(const Data& data, const Grid& grid,
                                  const std::filesystem::path& path, int threads = 0);

/// Stores Progress::checkpoint. The file appears whole or not at all. Throws InputError if it
/// cannot be created, and Error if writing fails.
QUANTREE_EXPORT void write_checkpoint(const Checkpoint& checkpoint,
                                      const std::filesystem::path& path);

/// For OptimizeOptions::resume. Throws InputError if the file is not a checkpoint, is damaged, or
/// has a later format.
QUANTREE_EXPORT std::shared_ptr<const Checkpoint> read_checkpoint(
    const std::filesystem::path& path);

/// Writes Summary::trace as CSV, with the header step,searches,seconds,distortion. The file appears
/// whole or not at all.
QUANTREE_EXPORT void write_trace(const std::vector<TracePoint>& trace,
                                 const std::filesystem::path& path);

}  // namespace quantree
