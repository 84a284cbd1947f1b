#include "text/layout.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include "text.hpp"
#include "text/numbers.hpp"

namespace quantree {
namespace {

/// A line, cut at some separator.
struct Cut {
  const Line* line;
  std::vector<std::string> cells;
  std::vector<Content> contents;

  [[nodiscard]] Size width() const { return std::ssize(cells); }
  [[nodiscard]] Size count(Content content) const { return std::ranges::count(contents, content); }
  /// The width without empty cells at the end.
  [[nodiscard]] Size filled() const {
    Size length = width();
    while (length > 0 && cells[length - 1].empty()) --length;
    return length;
  }
  /// Whether the cells from `first` on are 0, 1, 2 and so on, as pandas names columns.
  [[nodiscard]] bool counts_from(Size first) const {
    for (Size j = first; j < filled(); ++j) {
      if (cells[j] != std::to_string(j - first)) return false;
    }
    return filled() > first;
  }
  [[nodiscard]] bool is_words() const {
    return count(Content::number) == 0 && count(Content::word) > 0;
  }
};

std::vector<Cut> cut(std::span<const Line> lines, char separator) {
  std::vector<Cut> cuts;
  CellSplitter cells;
  for (const Line& line : lines) {
    Cut& made = cuts.emplace_back(Cut{&line, {line.text}, {}});
    if (cells.split(line.text, separator))
      made.cells.assign(cells.all().begin(), cells.all().end());
    for (const std::string& cell : made.cells)
      made.contents.push_back(content_of(cell, separator != ' ' || line.text.starts_with('"')));
  }
  return cuts;
}

/// The commonest width of the lines that are not words alone; of equals, the earliest. 0 if none.
Size usual_width(std::span<const Cut> cuts) {
  std::map<Size, Size> counts;
  for (const Cut& line : cuts) counts[line.width()] += line.is_words() ? 0 : 1;
  Size usual = 0;
  for (const Cut& line : cuts) usual = counts[line.width()] > counts[usual] ? line.width() : usual;
  return usual;
}

/// The share of numbers among the cells that a separator gives, or 0 if it cuts nothing.
double merit(std::span<const Line> lines, char separator) {
  const std::vector<Cut> cuts = cut(lines, separator);
  const Size width = usual_width(cuts);
  double numbers = 0;
  double cells = 0;
  for (const Cut& line : cuts) {
    if (width < 2 || line.width() != width || line.is_words()) continue;
    numbers += static_cast<double>(line.count(Content::number));
    cells += static_cast<double>(width - line.count(Content::empty));
  }
  return cells > 0 ? numbers / cells : 0;
}

/// Whether runs of tabs line the columns up, rather than stand for empty cells.
bool is_lined_up(std::span<const Line> lines) {
  const std::vector<Cut> by_tabs = cut(lines, '\t');
  const std::vector<Cut> by_runs = cut(lines, ' ');
  const Size width = usual_width(by_runs);
  std::set<Size> widths;
  bool gaps = false;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Cut& line = by_tabs[i];
    if (line.is_words() && by_runs[i].width() != width) continue;
    if (by_runs[i].width() != width || line.width() - line.count(Content::empty) != width ||
        (!line.is_words() && by_runs[i].count(Content::number) != line.count(Content::number)))
      return false;
    widths.insert(line.width());
    gaps = gaps || line.filled() > width;
  }
  return gaps && widths.size() > 1;
}

char find_separator(std::span<const Line> lines) {
  char best = 0;
  double most = 0;
  for (const char separator : {';', '\t', '|', ','}) {
    const double share = merit(lines, separator);
    if (share > most) std::tie(best, most) = std::pair(separator, share);
  }
  // Names hold spaces, so spaces must explain everything to beat another separator.
  const double spaces = merit(lines, ' ');
  if (spaces > most && (most == 0 || spaces == 1)) return ' ';
  if (best != 0) return best == '\t' && is_lined_up(lines) ? ' ' : best;
  const std::size_t found = lines[0].text.find_first_of(";\t|,");  // One column, or no numbers.
  const bool numbers = std::ranges::any_of(
      cut(lines, ','), [](const Cut& line) { return line.count(Content::number) > 0; });
  return numbers || found == std::string::npos ? ',' : lines[0].text[found];
}

/// A column is text if most of its cells are words.
std::vector<Column> classify(std::span<const Cut> cuts, Size width) {
  std::vector<Column> columns;
  for (Size j = 0; j < width; ++j) {
    Size words = 0;
    Size numbers = 0;
    for (const Cut& line : cuts) {
      if (line.width() < width || line.is_words()) continue;
      words += line.contents[j] == Content::word ? 1 : 0;
      numbers += line.contents[j] == Content::number || line.contents[j] == Content::spoilt ? 1 : 0;
    }
    columns.push_back(words > numbers ? Column::text
                      : numbers > 0   ? Column::numbers
                                      : Column::empty);
  }
  return columns;
}

/// How many lines stand above the data.
Size count_preamble(std::span<const Cut> cuts, const std::vector<Column>& columns) {
  const Size width = std::ssize(columns);
  Size count = 0;
  for (Size i = 0; i < std::ssize(cuts); ++i) {
    const Cut& line = cuts[i];
    bool complete = !line.is_words();
    for (Size j = 0; j < width && complete; ++j) {
      complete = columns[j] != Column::numbers ||
                 (j < line.width() && line.contents[j] == Content::number);
    }
    if (complete) break;
    const bool sentence =
        line.width() != width && line.contents[0] == Content::word && columns[0] == Column::numbers;
    if (line.is_words() || sentence || (line.cells[0].empty() && line.counts_from(1)))
      count = i + 1;
  }
  return count;
}

/// R leaves the column of row names out of its header.
bool has_row_names(std::span<const Cut> body, Column first) {
  bool counting = true;
  for (Size i = 0; i < std::ssize(body); ++i)
    counting = counting && body[i].cells[0] == std::to_string(i + 1);
  return counting || first == Column::text || body[0].line->text.starts_with('"');
}

/// Takes the names from the line above the data, unless it is a title.
void take_header(const Cut& above, std::span<const Cut> body, const LineReader& lines,
                 Layout& layout) {
  std::vector<Column>& columns = layout.columns;
  const Size width = std::ssize(columns);
  Size used = width;
  while (used > 0 && columns[used - 1] == Column::empty) --used;
  std::vector<std::string> names = above.cells;
  if (above.width() + 1 == width && above.filled() + 1 == used &&
      (used > 2 || above.line->text.starts_with('"')) && has_row_names(body, columns[0])) {
    names.emplace(names.begin());
  } else if (above.filled() > width ||
             (above.filled() < used && (above.width() != width || above.filled() < 2))) {
    if (above.filled() > 1 && layout.separator != ' ' && width > 1) {
      lines.refuse_line(body[0].line->number,
                        "this row has {} cells, but the header on line {} has {}", used,
                        above.line->number, above.filled());
    }
    const auto is_split_number = [](const Cut& line) {
      return line.line->text.find('.') == std::string::npos &&
             parse_with_comma(trim(line.line->text));
    };
    if (layout.separator == ',' && above.width() == 1 &&
        above.line->number + 1 == body[0].line->number &&
        std::ranges::all_of(body, is_split_number)) {
      lines.refuse_line(body[0].line->number,
                        "{} could be two numbers below a title, or one with a decimal comma; name "
                        "each column, or use decimal points",
                        quote(body[0].line->text));
    }
    return;
  }
  names.resize(width);
  for (Size j = 0; j < width && used > 1; ++j) {
    if ((j == 0 && names[j].empty() && columns[j] != Column::empty) ||
        names[j].starts_with("Unnamed: 0"))
      columns[j] = Column::index;
  }
  layout.names = std::move(names);
  --layout.title;
}

/// Whether this line names every column, so that a row of words just below it holds their units.
bool stands_over_units(const Cut& names, const Cut& units, Size width) {
  return width > 1 && names.is_words() && units.is_words() &&
         names.line->number + 1 == units.line->number && names.width() == width &&
         names.count(Content::word) >= std::max<Size>(width - 1, 2) && units.width() == width;
}

/// Decides on the first row of numbers, which may be a header: always if the user says so.
void take_numbers_as_header(std::span<const Cut> body, const LineReader& lines, Header header,
                            Layout& layout) {
  const Cut& first = body[0];
  const auto rest = body.subspan(1);
  const bool counts = first.counts_from(0);  // As pandas names unnamed columns.
  if (header == Header::automatic) {
    if (!counts || first.filled() < 2 || rest.empty()) return;
    const auto is_decimal = [](const std::string& cell) {
      return cell.find_first_of(".,eE") != std::string::npos &&
             content_of(cell, true) == Content::number;
    };
    const bool skipped = std::ranges::any_of(
        rest, [&](const Cut& line) { return std::ranges::any_of(line.cells, is_decimal); });
    layout.remarks.push_back(fmt::format("line {} counts from 0, and is {}", first.line->number,
                                         skipped
                                             ? "skipped as a header; --header no reads it as a row"
                                             : "read as a row; --header yes skips it"));
    if (!skipped) return;
  }
  ++layout.body;
  if (rest.empty()) return;
  layout.columns = classify(rest, std::max<Size>(usual_width(rest), 1));
  if (counts) return;  // As names, these would hide the columns' numbers from 1.
  ++layout.title;
  take_header(first, rest, lines, layout);
}

/// The two whole numbers of a line that holds nothing else.
std::optional<std::pair<double, double>> shape_in(std::string text) {
  const std::string_view inner(text.data(), text.find_last_of("0123456789") + 1);
  const auto is_separator = [](char c) { return c == ',' || c == ';' || c == '\t'; };
  if (std::ranges::count_if(inner, is_separator) > 1)
    return std::nullopt;  // A row with an empty cell.
  std::ranges::replace_if(
      text, [](char c) { return c == ',' || c == ';' || c == '"'; }, ' ');
  CellSplitter cells;
  if (text.find_first_not_of("0123456789 \t") != std::string::npos || !cells.split(text, ' ') ||
      cells.all().size() != 2)
    return std::nullopt;
  return std::pair(*parse_number(cells.all()[0]), *parse_number(cells.all()[1]));
}

/// `separator` is 0 if it must be found.
Layout layout_of(std::span<const Line> sample, char separator, const LineReader& lines,
                 Header header) {
  Layout layout{separator != 0 ? separator : find_separator(sample)};
  const std::vector<Cut> all = cut(sample, layout.separator);
  const std::span cuts(all);
  const Size width = usual_width(cuts);
  if (width == 0) {
    if (cuts.size() > 1)
      lines.refuse_line(sample[1].number, "there is no number in {}", quote(sample[1].text));
    return {.separator = layout.separator,
            .columns = std::vector(cuts[0].filled(), Column::numbers),
            .names = {cuts[0].cells.begin(), cuts[0].cells.begin() + cuts[0].filled()},
            .body = 1};
  }
  layout.title = layout.body = count_preamble(cuts, classify(cuts, width));
  const auto body = cuts.subspan(layout.body);
  if (body.empty())
    lines.refuse_line(sample.back().number, "{} is not a row of numbers",
                      quote(sample.back().text));
  layout.columns = classify(body, std::max<Size>(usual_width(body), 1));
  if (header == Header::no) return layout;  // Words above the data are then a title.
  if (layout.body > 1 &&
      stands_over_units(cuts[layout.body - 2], cuts[layout.body - 1], std::ssize(layout.columns))) {
    const Cut& units = cuts[--layout.title];
    layout.units = units.cells;
    layout.remarks.push_back(fmt::format("line {} is skipped as a row of units: {}",
                                         units.line->number, quote(units.line->text)));
  }
  if (layout.title > 0) {
    const Cut& above = cuts[layout.title - 1];
    if (above.count(Content::number) == 0 || above.cells[0].empty())
      take_header(above, body, lines, layout);
  }
  if (layout.names.empty()) take_numbers_as_header(body, lines, header, layout);
  return layout;
}

}  // namespace

Layout find_layout(const std::vector<Line>& sample, const LineReader& lines, Header header) {
  if (sample.empty()) return {};
  const std::string& first = sample[0].text;
  const auto rest = std::span(sample).subspan(1);
  if (first.size() == 5 && first.starts_with("sep=") && !rest.empty()) {  // Excel's hint.
    Layout layout = layout_of(rest, first[4], lines, header);
    ++layout.title;
    ++layout.body;
    return layout;
  }
  const auto shape = shape_in(first);
  if (shape && !rest.empty() && shape->first >= 1 && shape->first <= kMaxPoints) {
    const std::vector<Cut> cuts = cut(rest, find_separator(rest));
    if (static_cast<double>(cuts.back().filled()) == shape->second) {
      // Above rows of two numbers it may be a row too. Only their count will tell.
      const bool like_a_row =
          shape->second == 2 && !cuts[0].is_words() &&
          cut(std::span(sample).first(1), find_separator(rest))[0].filled() == 2;
      if (like_a_row && header != Header::automatic) return layout_of(sample, 0, lines, header);
      Layout layout = layout_of(like_a_row ? sample : rest, 0, lines, header);
      if (!like_a_row)
        std::tie(layout.title, layout.body) = std::pair(layout.title + 1, layout.body + 1);
      layout.claimed_rows = static_cast<Size>(shape->first);
      return layout;
    }
  }
  // Laser scanners write the number of rows alone.
  const std::string_view bare = trim(first);
  if (!rest.empty() && bare.size() < 10 &&
      bare.find_first_not_of("0123456789") == std::string_view::npos &&
      std::ranges::all_of(cut(rest, find_separator(rest)),
                          [](const Cut& line) { return line.filled() > 1; })) {
    Layout layout = layout_of(rest, 0, lines, header);
    std::tie(layout.title, layout.body) = std::pair(layout.title + 1, layout.body + 1);
    layout.claimed_rows = static_cast<Size>(parse_number(bare).value_or(0));
    return layout;
  }
  return layout_of(sample, 0, lines, header);
}

}  // namespace quantree
