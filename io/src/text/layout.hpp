#pragma once

// How a table is laid out, as judged from its first lines.

#include <vector>

#include "lines.hpp"

namespace quantree {

struct Line {
  Size number;
  std::string text;
};

enum class Column {
  numbers,
  text,
  empty,
  index,  ///< The row labels that pandas and R write.
};

struct Layout {
  char separator = ' ';
  std::vector<Column> columns{};
  /// One for each column, or none without a header.
  std::vector<std::string> names{};
  /// How many of the first lines are a title. Those after it, up to `body`, are a header.
  Size title = 0;
  Size body = 0;
  /// If the first line may be `rows columns`, its number of rows.
  std::optional<Size> claimed_rows{};
};

/// `sample` has no comment and no empty row.
Layout find_layout(const std::vector<Line>& sample, const LineReader& lines);

}  // namespace quantree
