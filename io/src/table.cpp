#include "table.hpp"

#include <algorithm>
#include <charconv>

#include "cells.hpp"

namespace quantree {
namespace {

using Row = std::vector<std::string_view>;

/// A space stands for any run of blanks.
char separator_of(std::string_view line) {
  for (const char separator : {';', '\t', ','}) {
    if (trim(line).find(separator) != std::string_view::npos) return separator;
  }
  return ' ';
}

void split(std::string_view line, char separator, Row& cells) {
  cells.clear();
  while (true) {
    if (separator == ' ') line = trim(line);
    const std::size_t end = separator == ' ' ? line.find_first_of(" \t") : line.find(separator);
    std::string_view cell = trim(line.substr(0, end));
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') {
      cell = cell.substr(1, cell.size() - 2);
    }
    cells.push_back(cell);
    if (end == std::string_view::npos) return;
    line.remove_prefix(end + 1);
  }
}

/// The next line that is neither blank nor a comment.
std::optional<std::string_view> next_row(Input& input) {
  while (const auto line = input.next_line()) {
    if (!trim(*line).empty() && trim(*line).front() != '#') return line;
  }
  return std::nullopt;
}

void parse_row(const Row& cells, const Input& input, Size line, double* values) {
  for (Size j = 0; j < std::ssize(cells); ++j) {
    const std::optional<double> value = parse_number(cells[j]);
    if (!value) {
      refuse("{}, line {}, column {}: {} is not a number", input.name(), line, j + 1,
             quote(cells[j]));
    }
    if (!std::isfinite(*value)) {
      refuse("{}, line {}, column {}: {} is not finite", input.name(), line, j + 1,
             quote(cells[j]));
    }
    values[j] = *value;
  }
}

/// Reads the rows after the first, which has `width` cells unless it gives the table's shape.
Points read_rest(Input& input, std::optional<Size> width, char separator) {
  GrowingRows rows;
  Row cells;
  while (const auto line = next_row(input)) {
    if (rows.count() == 0 && !width) separator = separator_of(*line);
    split(*line, separator, cells);
    if (!width) width = std::ssize(cells);
    if (std::ssize(cells) != *width) {
      refuse("{}, line {}: this row has {} cells, but the rows above have {}", input.name(),
             input.line_number(), cells.size(), *width);
    }
    parse_row(cells, input, input.line_number(), rows.add(*width, input));
  }
  return rows.release();
}

}  // namespace

double* GrowingRows::add(Size width, const Input& input) {
  if (count_ == rows_.rows()) {
    const Size wanted = count_ + count_ / 2 + 1;
    check_memory(8.0 * static_cast<double>(wanted) * static_cast<double>(width), input.name());
    rows_.conservativeResize(wanted, width);  // A realloc, which moves pages and copies nothing.
  }
  return &rows_(count_++, 0);
}

Points GrowingRows::release() {
  if (count_ > 0) rows_.conservativeResize(count_, rows_.cols());
  return std::move(rows_);
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

Table read_text_table(Input& input, const ReadOptions& options) {
  if (input.peek(3) == "\xEF\xBB\xBF") input.take(3);
  const auto line = next_row(input);
  if (!line) return {};
  const std::string first(*line);
  const Size first_line = input.line_number();
  const char separator = separator_of(first);
  Row cells;
  split(first, separator, cells);
  const Size width = std::ssize(cells);
  if (std::ranges::none_of(cells, [](auto cell) { return parse_number(cell).has_value(); })) {
    Table table{{cells.begin(), cells.end()}, read_rest(input, width, separator)};
    if (table.values.rows() == 0) table.values.resize(0, width);
    return table;
  }

  std::vector<double> head(width);
  parse_row(cells, input, first_line, head.data());
  const bool may_be_shape =
      width == 2 && first.find_first_not_of("0123456789 \t") == std::string::npos;
  Points rows = read_rest(input, may_be_shape ? std::nullopt : std::optional(width), separator);
  const Size count = rows.rows();
  if (may_be_shape && count > 0 && head[0] == static_cast<double>(count) &&
      head[1] == static_cast<double>(rows.cols())) {
    if (options.note) {
      options.note(fmt::format("{}, line {}: skipped, as it gives the numbers of rows and columns",
                               input.name(), first_line));
    }
    return {{}, std::move(rows)};
  }
  if (count > 0 && rows.cols() != width) {
    refuse("{}, line {}: this row has 2 cells, but the {} rows below have {}", input.name(),
           first_line, count, rows.cols());
  }
  rows.conservativeResize(count + 1, width);
  std::copy_backward(rows.data(), rows.data() + count * width, rows.data() + rows.size());
  std::ranges::copy(head, rows.data());
  return {{}, std::move(rows)};
}

}  // namespace quantree
