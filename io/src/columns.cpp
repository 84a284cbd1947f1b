#include "columns.hpp"

#include <algorithm>

#include "text.hpp"

namespace quantree {
namespace {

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
  for (Size j = 0; j < std::ssize(layout.columns) && options.columns.empty(); ++j) {
    const Column kind = layout.columns[j];
    const std::string name =
        layout.names.empty() || layout.names[j].empty() ? "" : " (" + quote(layout.names[j]) + ")";
    const bool trailing = kind == Column::empty && name.empty() && j > 1 &&
                          std::all_of(layout.columns.begin() + j, layout.columns.end(),
                                      [](Column later) { return later == Column::empty; });
    if (j == choice.weights || trailing) continue;
    if (kind == Column::numbers) {
      choice.coordinates.push_back(j);
    } else {
      tell(options, input,
           fmt::format("column {}{} is left out, as it {}", j + 1, name,
                       kind == Column::text    ? "holds text"
                       : kind == Column::index ? "is an index of the rows"
                                               : "is empty"));
    }
  }
  if (choice.coordinates.empty() || std::ssize(choice.coordinates) > kMaxDim) {
    refuse("{} has {} coordinate columns, but the dimension must be from 1 to {}", input.name(),
           choice.coordinates.size(), kMaxDim);
  }
  return choice;
}

ColumnChoice choose_nameless(Size width, const ReadOptions& options, const Input& input) {
  if (width > (options.columns.empty() ? kMaxDim + 1 : LineReader::kMaxLine)) {
    refuse("{} has {} columns, but the dimension must be from 1 to {}", input.name(), width,
           kMaxDim);
  }
  return choose_columns({.columns = std::vector(width, Column::numbers)}, options, input);
}

}  // namespace quantree
