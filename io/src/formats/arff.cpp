// Weka's attribute-relation files, dense or sparse.

#include <algorithm>
#include <charconv>

#include "text/chosen_rows.hpp"

namespace quantree {
namespace {

using Words = std::vector<std::string_view>;

/// Cuts a line at commas and blanks, up to a comment. A brace is a word, and quotes are removed.
void split_words(std::string_view line, const LineReader& lines, Words& words) {
  words.clear();
  while (true) {
    line.remove_prefix(std::min(line.find_first_not_of(" \t,"), line.size()));
    if (line.empty() || line[0] == '%') return;
    std::size_t end = 1;
    if (line[0] == '\'' || line[0] == '"') {
      while (end < line.size() && line[end] != line[0]) end += line[end] == '\\' ? 2 : 1;
      if (end >= line.size()) lines.refuse_line(lines.number(), "a quote is not closed");
      words.push_back(line.substr(1, end++ - 1));
    } else {
      if (line[0] != '{' && line[0] != '}')
        end = std::min(line.find_first_of(" \t,{}"), line.size());
      words.push_back(line.substr(0, end));
    }
    line.remove_prefix(end);
  }
}

bool next_words(LineReader& lines, Words& words) {
  for (Size empty = 0; const auto line = lines.next(); ++empty) {
    lines.check_gap(empty);
    split_words(*line, lines, words);
    if (!words.empty()) return true;
  }
  return false;
}

Layout read_attributes(LineReader& lines, const Input& input) {
  Layout layout;
  for (Words words; next_words(lines, words);) {
    const std::string keyword = lower_case(words[0]);
    if (keyword == "@data") return layout;
    if (keyword == "@relation") continue;
    if (keyword != "@attribute" || words.size() < 3)
      lines.refuse_line(lines.number(), "this is not @relation, @attribute NAME TYPE or @data");
    const std::string type = lower_case(words[2]);
    const bool numeric = type == "numeric" || type == "real" || type == "integer";
    if (!numeric && type != "{" && type != "string" && type != "date")
      lines.refuse_line(lines.number(), "an attribute of type {} is not read", quote(words[2]));
    if (std::ssize(layout.names) == LineReader::kMaxLine)
      lines.refuse_line(lines.number(), "there may be at most {} attributes", LineReader::kMaxLine);
    layout.names.emplace_back(words[1]);
    layout.columns.push_back(numeric ? Column::numbers : Column::text);
  }
  refuse("{} is cut short: it has no @data line", input.name());
}

/// Turns `{index value, ...}` into a word for each attribute.
void expand_sparse(Words& words, std::size_t width, const LineReader& lines) {
  if (words.size() % 2 != 0 || words.back() != "}")
    lines.refuse_line(lines.number(), "a sparse row must be pairs of index and value in braces");
  Words dense(width, "0");
  for (std::size_t i = 1, least = 0; i + 1 < words.size(); i += 2) {
    std::size_t index = width;
    const char* const last = words[i].data() + words[i].size();
    if (std::from_chars(words[i].data(), last, index).ptr != last || index < least ||
        index >= width) {
      lines.refuse_line(lines.number(), "the indices must rise and be below {}, unlike {}", width,
                        quote(words[i]));
    }
    dense[index] = words[i + 1];
    least = index + 1;
  }
  words = std::move(dense);
}

Table read_arff(Input& input, const ReadOptions& options) {
  LineReader lines(input);
  const Layout layout = read_attributes(lines, input);
  ChosenRows rows(choose_columns(layout, options, input), input);
  for (Words words; next_words(lines, words);) {
    if (words[0] == "{") expand_sparse(words, layout.names.size(), lines);
    if (words.size() != layout.names.size()) {
      lines.refuse_line(lines.number(), "this row has {} values, but there are {} attributes",
                        words.size(), layout.names.size());
    }
    rows.add([&](Size j) { return number_in(words[j], layout.names[j], lines); });
  }
  return rows.release();
}

bool has_arff_mark(std::string_view start) {
  if (start.starts_with("\xef\xbb\xbf")) start.remove_prefix(3);
  while (true) {
    start.remove_prefix(std::min(start.find_first_not_of(" \t\r\n"), start.size()));
    if (!start.starts_with('%')) return lower_case(start.substr(0, 9)) == "@relation";
    start.remove_prefix(std::min(start.find_first_of("\r\n"), start.size()));
  }
}

}  // namespace

FormatRow arff_format() {
  return {.name = "arff",
          .help = "the numeric attributes of a Weka file",
          .endings = {".arff"},
          .marks = has_arff_mark,
          .read = read_arff};
}

}  // namespace quantree
