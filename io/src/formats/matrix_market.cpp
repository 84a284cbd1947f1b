// Matrices in NIST's Matrix Market exchange format. A banner says how the entries are stored, and a
// line gives the size. In `coordinate` form, each further line is a row, a column and a value; in
// `array` form, the values follow column by column. A symmetric matrix stores its lower triangle.

#include "matrix_entries.hpp"
#include "text/numbers.hpp"
#include "text/word_lines.hpp"

namespace quantree {
namespace {

struct MarketBanner {
  bool sparse = false;
  bool has_values = true;  ///< A `pattern` gives only the places, whose values are 1.
  /// What the mirror image of an entry is multiplied by: 1 or -1, or 0 if there is none.
  double mirror = 0;
};

bool is_market_banner(std::string_view line) {
  const std::string text = lower_case(trim(line).substr(0, 14));
  return text == "%%matrixmarket" || text.starts_with("%matrixmarket");
}

MarketBanner read_market_banner(LineReader& lines) {
  WordLines line(lines);
  if (!line.next() || !is_market_banner(line.text()))
    line.refuse_line("a Matrix Market file must start with its banner, %%MatrixMarket matrix ...");
  std::vector<std::string> words;
  for (const std::string_view word : line.words()) words.push_back(lower_case(word));
  words.resize(std::max<std::size_t>(words.size(), 5), "general");
  const auto require = [&](std::size_t i, std::initializer_list<std::string_view> known) {
    if (std::ranges::count(known, words[i]) == 0)
      line.refuse_line("a Matrix Market file of the kind {} is not read", quote(words[i]));
  };
  require(1, {"matrix"});
  require(2, {"coordinate", "array"});
  require(3,
          {"real", "double", "integer", "unsigned-integer", words[2] == "array" ? "" : "pattern"});
  require(4, {"general", "symmetric", "hermitian", "skew-symmetric"});
  return {.sparse = words[2] == "coordinate",
          .has_values = words[3] != "pattern",
          .mirror = words[4] == "general"          ? 0.0
                    : words[4] == "skew-symmetric" ? -1.0
                                                   : 1.0};
}

Table read_matrix_market(Input& input, const ReadOptions& options, bool may_stay_sparse) {
  LineReader lines(input);
  const auto [sparse, has_values, mirror] = read_market_banner(lines);
  WordLines line(lines, '%');
  if (!line.next() || line.size() != (sparse ? 3 : 2)) {
    line.refuse_line("the size of the Matrix Market matrix should stand here, as rows, columns{}",
                     sparse ? " and entries" : "");
  }
  const Size rows = line.count_in(line[0], "the number of rows");
  const Size columns = line.count_in(line[1], "the number of columns");
  if (mirror != 0 && rows != columns) line.refuse_line("a symmetric matrix must be square");
  const double area = static_cast<double>(rows) * static_cast<double>(columns);
  const double entries = sparse
                             ? static_cast<double>(line.count_in(line[2], "the number of entries"))
                         : mirror == 0 ? area
                                       : (area + mirror * static_cast<double>(rows)) / 2;
  // An entry takes at least a digit and a line break. Checking that first keeps a false size in the
  // header from allocating memory.
  if (static_cast<double>(input.held(2 * entries) + 1) < 2 * entries)
    refuse("{} is cut short: its header claims {:.0f} entries", input.name(), entries);
  MatrixEntries matrix({rows, columns, mirror != 0 ? 2 * entries : entries}, may_stay_sparse,
                       options, input);

  const Size words = (sparse ? 2 : 0) + (has_values ? 1 : 0);
  const Size below_diagonal = mirror < 0 ? 1 : 0;
  Size row = below_diagonal;
  Size column = 0;
  for (Size entry = 0; entry < static_cast<Size>(entries); ++entry) {
    if (!line.next()) {
      refuse("{} is cut short: its header claims {:.0f} entries, but it holds only {}",
             input.name(), entries, entry);
    }
    if (line.size() != words)
      line.refuse_line("this entry has {} numbers, not {}", line.size(), words);
    if (sparse) {
      row = line.count_in(line[0], "a row") - 1;
      column = line.count_in(line[1], "a column") - 1;
      if (row < 0 || row >= rows || column < 0 || column >= columns) {
        line.refuse_line("row {}, column {} is outside the {} by {} matrix, which counts from 1",
                         row + 1, column + 1, rows, columns);
      }
    }
    const double value = has_values ? number_in(line[words - 1], "the value", lines, options) : 1;
    matrix.add(row, column, value);
    if (mirror != 0 && row != column) matrix.add(column, row, mirror * value);
    if (!sparse && ++row == rows) {
      ++column;
      row = mirror == 0 ? 0 : column + below_diagonal;
    }
  }
  if (line.next()) line.refuse_line("the file holds more entries than its header claims");
  return matrix.release();
}

/// A damaged file must not be read as a table of three columns. So the banner counts on any of the
/// first lines. A file named .mtx that has lost its banner is recognised by a line of three counts,
/// followed by one that starts with a row and a column.
bool has_market_mark(const Opening& file) {
  const auto has_banner = [](const std::string& line) {
    return line.find("%%MatrixMarket") != std::string::npos || is_market_banner(line);
  };
  if (std::ranges::any_of(file.lines, has_banner)) return true;
  const std::vector<Words> lines = words_of(file.lines, '%');
  const auto starts_with_counts = [](const Words& words, std::size_t count) {
    return words.size() >= count && words.size() <= 3 &&
           std::all_of(words.begin(), words.begin() + static_cast<Size>(count), parse_count);
  };
  return file.named && lines.size() > 1 && starts_with_counts(lines[0], 3) &&
         starts_with_counts(lines[1], 2);
}

}  // namespace

FormatRow matrix_market_format() {
  return {.name = "mtx",
          .help = "a Matrix Market matrix with one point per row",
          .endings = {".mtx"},
          .marks = has_market_mark,
          .read_matrix = read_matrix_market};
}

}  // namespace quantree
