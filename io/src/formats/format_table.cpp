#include <fmt/ranges.h>

#include <algorithm>

#include "formats.hpp"
#include "table_row.hpp"

namespace quantree {

const std::vector<FormatRow>& format_table() {
  static const std::vector<FormatRow> table{
      QUANTREE_ROW(FormatRow, text_format),  // First, as it takes what no other does.
      QUANTREE_ROW(FormatRow, npy_format),  QUANTREE_ROW(FormatRow, published_format),
      QUANTREE_ROW(FormatRow, gzip_format), QUANTREE_ROW(FormatRow, npz_format),
      QUANTREE_ROW(FormatRow, ply_format),  QUANTREE_ROW(FormatRow, vecs_format),
      QUANTREE_ROW(FormatRow, arff_format), QUANTREE_ROW(FormatRow, foreign_format),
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
  constexpr Size kStart = Size{1} << 16;
  for (const FormatRow& format : format_table()) {
    if (format.marks != nullptr && format.marks(input.peek(kStart))) return format;
  }
  const FormatRow& format = format_named_by(input.path());
  if (format.needs_mark)
    refuse("{} does not start as a {} file does", input.name(), format.endings.at(0));
  return format.marks != nullptr ? format_table().front() : format;
}

std::string grid_endings() {
  std::vector<std::string_view> all;
  for (const FormatRow& format : format_table()) {
    if (format.write_grid != nullptr)
      all.insert(all.end(), format.endings.begin(), format.endings.end());
  }
  return fmt::format("*{} or *{}", fmt::join(all.begin(), all.end() - 1, ", *"), all.back());
}

void check_grid_name(const std::filesystem::path& path, Size size, Size dim) {
  const FormatRow& format = format_named_by(path);
  if (!(format.names(path) || (path != "-" && is_stream(path))) || format.write_grid == nullptr)
    refuse("the name of a grid file must end in {}, unlike {}", grid_endings(), describe(path));
  if (format.check_name != nullptr) format.check_name(path, size, dim);
}

}  // namespace quantree
