// Decides which columns of a file are the coordinates, and which holds the weights: those that the
// user names, or else the columns of numbers.

#include "columns.hpp"

#include <algorithm>

#include "text.hpp"
#include "text/column_kinds.hpp"

namespace quantree {
namespace {

/// The column, from 0, that the user means by `wanted`. That is tried as an exact name, as a name
/// in any letter case, as a cell of the row of units, and last as a number from 1.
Size find_column(const Layout& layout, const std::string& wanted, const ReadOptions& options,
                 const Input& input) {
  const Size width = std::ssize(layout.columns);
  std::vector<Size> named;
  for (const bool exactly : {true, false}) {
    for (Size j = 0; j < std::ssize(layout.names); ++j) {
      if (exactly ? layout.names[j] == wanted : lower_case(layout.names[j]) == lower_case(wanted))
        named.push_back(j);
    }
    if (!named.empty()) break;
  }
  if (named.empty() && std::ranges::count(layout.units, wanted) == 1)
    named.push_back(std::ranges::find(layout.units, wanted) - layout.units.begin());
  if (named.size() > 1)
    refuse("{} has {} columns named {}", input.name(), named.size(), quote(wanted));
  for (Size j = 0; j < width; ++j) {
    if (wanted != std::to_string(j + 1)) continue;
    if (named.empty()) return j;
    if (named[0] != j)
      tell(options, input,
           fmt::format("{} is taken as the name of column {}, not as a number", quote(wanted),
                       named[0] + 1));
  }
  if (named.empty()) {
    refuse("{} has no column {}: give a name from its header, or a number from 1 to {}",
           input.name(), quote(wanted), width);
  }
  return named[0];
}

std::string_view reason_to_leave_out(Column kind) {
  switch (kind) {
    case Column::text:
      return "holds text";
    case Column::booleans:
      return "holds text, True and False, which are read as 1 and 0 if --columns names it";
    case Column::colour:
      return "is a packed colour";
    case Column::index:
    case Column::counter:
      return "is an index of the rows";
    default:
      return "is empty";
  }
}

/// Chooses the coordinates when the user has named none. They are the columns of numbers, or
/// failing those the columns of True and False, or failing those the ones that count the rows.
void choose_by_kind(const Layout& layout, const ReadOptions& options, const Input& input,
                    ColumnChoice& choice) {
  const std::vector<Column>& columns = layout.columns;
  const auto has = [&](Column kind) {
    return std::ranges::count(columns, kind) > (choice.weights && columns[*choice.weights] == kind);
  };
  const Column wanted = has(Column::numbers)    ? Column::numbers
                        : has(Column::booleans) ? Column::booleans
                                                : Column::counter;
  // Nameless empty columns at the end come from trailing separators, and are not worth a note.
  Size filled = std::ssize(columns);
  while (filled > 2 && columns[filled - 1] == Column::empty) --filled;
  for (Size j = 0; j < std::ssize(columns); ++j) {
    const std::string name =
        layout.names.empty() || layout.names[j].empty() ? "" : " (" + quote(layout.names[j]) + ")";
    if (j == choice.weights || (j >= filled && name.empty())) continue;
    if (columns[j] != wanted) {
      tell(options, input,
           fmt::format("column {}{} is left out, as it {}", j + 1, name,
                       reason_to_leave_out(columns[j])));
      continue;
    }
    choice.coordinates.push_back(j);
    if (!name.empty() && wanted == Column::numbers && is_name_of_index(layout.names[j])) {
      tell(options, input,
           fmt::format("column {}{} is read as a coordinate, as it does not count the rows; "
                       "--columns can leave it out",
                       j + 1, name));
    }
  }
}

}  // namespace

void tell(const ReadOptions& options, const Input& input, const std::string& remark) {
  if (options.note) options.note(input.name() + ": " + remark);
}

ColumnChoice choose_columns(const Layout& layout, const ReadOptions& options, const Input& input) {
  ColumnChoice choice;
  if (!options.weights.empty())
    choice.weights = find_column(layout, options.weights, options, input);
  for (const std::string& name : options.columns)
    choice.coordinates.push_back(find_column(layout, name, options, input));
  if (options.columns.empty()) choose_by_kind(layout, options, input, choice);
  if (choice.coordinates.empty() || std::ssize(choice.coordinates) > input.max_dim()) {
    refuse("{} has {} coordinate columns, but the dimension must be from 1 to {}", input.name(),
           choice.coordinates.size(), input.max_dim());
  }
  return choice;
}

ColumnChoice choose_nameless(Size width, const ReadOptions& options, const Input& input) {
  check_width(width, options, input);
  return choose_columns({.columns = std::vector(width, Column::numbers)}, options, input);
}

ColumnChoice choose_xyz(std::vector<std::string> names, ReadOptions options, const Input& input) {
  if (options.columns.empty()) {
    options.columns = {"x", "y"};
    const auto is_z = [](const std::string& name) { return lower_case(name) == "z"; };
    if (std::ranges::any_of(names, is_z)) options.columns.emplace_back("z");
  }
  Layout layout{.columns = std::vector(names.size(), Column::numbers)};
  layout.names = std::move(names);
  return choose_columns(layout, options, input);
}

Size max_width(const ReadOptions& options, const Input& input) {
  if (!options.columns.empty()) return LineReader::kMaxLine;
  return input.max_dim() + (options.weights.empty() ? 0 : 1);
}

void check_width(Size width, const ReadOptions& options, const Input& input) {
  if (width > max_width(options, input)) {
    refuse("{} has {} columns, but the dimension must be from 1 to {}", input.name(), width,
           input.max_dim());
  }
}

}  // namespace quantree
