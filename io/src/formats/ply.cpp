// The vertices of a Stanford polygon file. Its other elements are read only to see that it is
// whole.

#include <algorithm>

#include "binary/records.hpp"
#include "formats/ply_header.hpp"
#include "text/chosen_rows.hpp"

namespace quantree {
namespace {

/// Reads an element one row at a time, as text and lists demand.
class PlyRows {
 public:
  PlyRows(Input& input, LineReader& lines, bool ascii)
      : input_(input), lines_(lines), ascii_(ascii) {}

  /// Passes over the rows, and adds them to `rows` unless that is null.
  void read(const PlyElement& element, ChosenRows* rows) {
    for (Size row = 0; row < element.count && !element.properties.empty(); ++row) {
      if (!(ascii_ ? next_text(element) : next_binary(element))) {
        refuse("{} is cut short: its header claims {} rows of {}, but it holds only {}",
               input_.name(), element.count, quote(element.name), row);
      }
      if (rows == nullptr) continue;
      rows->add([&](Size j) {
        return ascii_ ? number_in(words_[j], scalars_[j]->name, lines_) : values_[j];
      });
    }
  }

  /// The next line that is not blank.
  std::optional<std::string_view> next_line() {
    for (Size blank = 0; const auto line = lines_.next(); ++blank) {
      lines_.check_gap(blank);
      if (!trim(*line).empty()) return line;
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] Size list_length(double value) const {
    if (!(value >= 0 && value <= LineReader::kMaxLine && value == std::floor(value)))
      refuse("{} is damaged: a list has the length {}", input_.name(), value);
    return static_cast<Size>(value);
  }

  bool next_text(const PlyElement& element) {
    const auto line = next_line();
    if (!line) return false;
    const Size count = cells_.split(*line, ' ') ? std::ssize(cells_.all()) : 0;
    words_.clear();
    scalars_.clear();
    Size at = 0;
    for (const PlyProperty& property : element.properties) {
      const std::string_view word = at < count ? cells_.all()[at] : "0";
      at += 1 + (property.length ? list_length(number_in(word, property.name, lines_)) : 0);
      if (property.length) continue;
      words_.push_back(word);
      scalars_.push_back(&property);
    }
    if (at != count) {
      lines_.refuse_line(lines_.number(), "this row of {} has {} values, not {}",
                         quote(element.name), count, at);
    }
    return true;
  }

  bool next_binary(const PlyElement& element) {
    values_.clear();
    return std::ranges::all_of(element.properties, [&](const PlyProperty& property) {
      const NumberType& type = property.length ? *property.length : property.type;
      const std::string_view bytes = input_.take(type.size);
      if (std::ssize(bytes) < type.size) return false;
      const double value = type.value(bytes.data());
      if (!property.length) values_.push_back(value);
      const Size items = property.length ? list_length(value) * property.type.size : 0;
      return std::ssize(input_.take(items)) == items;
    });
  }

  Input& input_;
  LineReader& lines_;
  bool ascii_;
  CellSplitter cells_;
  // The properties of the row in hand that are not lists.
  std::vector<const PlyProperty*> scalars_;
  std::vector<std::string_view> words_;
  std::vector<double> values_;
};

/// Among the properties that are not lists.
ColumnChoice choose_properties(const PlyElement& vertices, ReadOptions options,
                               const Input& input) {
  Layout layout;
  for (const PlyProperty& property : vertices.properties) {
    if (!property.length) layout.names.push_back(property.name);
  }
  layout.columns.assign(layout.names.size(), Column::numbers);
  if (options.columns.empty()) {
    options.columns = {"x", "y"};
    const auto is_z = [](const std::string& name) { return lower_case(name) == "z"; };
    if (std::ranges::any_of(layout.names, is_z)) options.columns.emplace_back("z");
  }
  return choose_columns(layout, options, input);
}

Array read_plain_vertices(Input& input, const PlyElement& vertices, const ColumnChoice& choice,
                          bool narrow) {
  Records records;
  std::vector<Fields> fields;
  for (const PlyProperty& property : vertices.properties) {
    fields.push_back({property.type, records.bytes});
    records.bytes += property.type.size;
  }
  records.choose(choice, [&](Size j) { return fields[j]; });
  return read_records(input, records, vertices.count, narrow);
}

Array read_ply(Input& input, const ReadOptions& options, bool narrow) {
  LineReader lines(input);
  const PlyHeader header = read_ply_header(lines);
  PlyRows reader(input, lines, header.ascii);
  std::optional<Array> array;
  for (const PlyElement& element : header.elements) {
    if (array || element.name != "vertex") {
      reader.read(element, nullptr);
      continue;
    }
    const ColumnChoice choice = choose_properties(element, options, input);
    const auto is_list = [](const PlyProperty& property) { return property.length.has_value(); };
    if (header.ascii || std::ranges::any_of(element.properties, is_list)) {
      ChosenRows rows(choice, input);
      reader.read(element, &rows);
      Table table = rows.release();
      array = {std::move(table.values), std::move(table.weights)};
      check_array(*array, input);
    } else {
      array = read_plain_vertices(input, element, choice, narrow);
    }
  }
  if (!array) refuse("{} has no element named vertex", input.name());
  // Some programs end a binary file with a line break.
  if (header.ascii ? reader.next_line().has_value()
                   : input.peek(3).size() > 2 ||
                         input.peek(2).find_first_not_of("\r\n") != std::string_view::npos)
    refuse("{} holds more than its PLY header claims", input.name());
  return std::move(*array);
}

/// A table of one column may be headed "ply".
bool has_ply_mark(std::string_view start) {
  if (!start.starts_with("ply")) return false;
  const std::size_t next = start.find_first_not_of(" \r\n", 3);
  return next > 3 && next < start.size() &&
         (start.substr(next).starts_with("format ") || start.substr(next).starts_with("comment"));
}

}  // namespace

FormatRow ply_format() {
  return {.name = "ply",
          .help = "the vertices of a point cloud or a mesh",
          .endings = {".ply"},
          .marks = has_ply_mark,
          .needs_mark = true,
          .read_array = read_ply};
}

}  // namespace quantree
