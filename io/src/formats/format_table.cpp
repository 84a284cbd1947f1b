// The table of file formats, and the choice of one for a file.
//
// Content counts for more than the name. Each format may have a "mark": a test of the first bytes
// or lines of a file. The format that the name suggests is asked first, and then all of them in the
// order of the table. If no mark fits, the file is read as a table of text, unless its name is that
// of a format which has no mark, or which insists on it.

#include <fmt/ranges.h>

#include <algorithm>

#include "formats.hpp"
#include "lines.hpp"
#include "table_row.hpp"
#include "text.hpp"

namespace quantree {

Opening opening_of(Input& input) {
  constexpr Size kMinLines = 4;
  constexpr Size kMaxLines = 200;  // Besides comments.
  Size window = Size{1} << 16;
  // Lines may be very long, so the window grows until it holds a few of them.
  while (window <= kMinLines * LineReader::kMaxLine && std::ssize(input.peek(window)) == window &&
         std::ranges::count(input.peek(window), '\n') < kMinLines)
    window *= 2;
  Input copy = input.preview(window);
  Opening opening{input.peek(window), {}};
  try {
    LineReader lines(copy, true);
    for (Size counted = 0; counted < kMaxLines;) {
      const std::optional<std::string_view> line = lines.next();
      if (!line || copy.position() == window) break;  // The window may have cut the line.
      if (trim(*line).empty()) continue;
      opening.lines.emplace_back(*line);
      counted += line->starts_with('#') || line->starts_with('%') ? 0 : 1;
    }
  } catch (const InputError&) {
    // The file is binary from here on. If it should be text, its reader will say so.
  }
  return opening;
}

const std::vector<FormatRow>& format_table() {
  static const std::vector<FormatRow> table{
      // First, as it takes any text that no other format does.
      QUANTREE_ROW(FormatRow, text_format),
      QUANTREE_ROW(FormatRow, npy_format),
      QUANTREE_ROW(FormatRow, published_format),
      QUANTREE_ROW(FormatRow, safetensors_format),
      QUANTREE_ROW(FormatRow, gzip_format),
      QUANTREE_ROW(FormatRow, npz_format),
      QUANTREE_ROW(FormatRow, vecs_format),
      QUANTREE_ROW(FormatRow, ply_format),
      QUANTREE_ROW(FormatRow, pcd_format),
      QUANTREE_ROW(FormatRow, obj_format),
      QUANTREE_ROW(FormatRow, off_format),
      QUANTREE_ROW(FormatRow, arff_format),
      QUANTREE_ROW(FormatRow, json_format),
      QUANTREE_ROW(FormatRow, libsvm_format),
      QUANTREE_ROW(FormatRow, matrix_market_format),
      QUANTREE_ROW(FormatRow, tsplib_format),
      QUANTREE_ROW(FormatRow, word_vectors_format),
      QUANTREE_ROW(FormatRow, word2vec_binary_format),
      QUANTREE_ROW(FormatRow, foreign_format),
  };
  return table;
}

bool FormatRow::names(const std::filesystem::path& path) const {
  return std::ranges::any_of(endings, [&](std::string_view ending) {
    return ending.starts_with('.') ? extension_of(path) == ending : path.native().ends_with(ending);
  });
}

const FormatRow& format_named_by(const std::filesystem::path& path) {
  const auto row = std::ranges::find_if(
      format_table(), [&](const FormatRow& format) { return format.names(path); });
  return row != format_table().end() ? *row : format_table().front();
}

const FormatRow& format_of(Input& input) {
  const FormatRow& named = format_named_by(input.path());
  Opening opening = opening_of(input);
  opening.named = true;
  if (named.marks != nullptr && named.marks(opening)) return named;
  opening.named = false;
  for (const FormatRow& format : format_table()) {
    if (format.marks != nullptr && format.marks(opening)) return format;
  }
  if (named.needs_mark)
    refuse("{} does not start as a {} file does", input.name(), extension_of(input.path()));
  return named.marks != nullptr ? format_table().front() : named;
}

std::string grid_endings() {
  std::vector<std::string_view> all;
  for (const FormatRow& format : format_table()) {
    if (format.write_grid != nullptr)
      all.insert(all.end(), format.endings.begin(), format.endings.end());
  }
  return fmt::format("*{} or *{}", fmt::join(all.begin(), all.end() - 1, ", *"), all.back());
}

void check_grid_name(const std::filesystem::path& path, Size size, Size dim, bool has_penalties) {
  const FormatRow& format = format_named_by(path);
  if (!(format.names(path) || is_stream(path)) || format.write_grid == nullptr)
    refuse("the name of a grid file must end in {}, unlike {}", grid_endings(), describe(path));
  if (has_penalties && format.name != "text")
    refuse("{} cannot hold the penalties of an entropy-constrained grid: write *.csv",
           describe(path));
  if (dim > kMaxDim && !format.names("grid.npy"))
    refuse("a grid of {} columns could not be read back from {}: write *.npy", dim, describe(path));
  if (format.check_name != nullptr) format.check_name(path, size, dim);
}

}  // namespace quantree
