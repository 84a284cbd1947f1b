#include <algorithm>

#include "checks.hpp"
#include "rule_tables.hpp"
#include "table_row.hpp"

namespace quantree {

const std::vector<AssignmentRow>& assignment_table() {
  static const std::vector<AssignmentRow> table{
      QUANTREE_ROW(AssignmentRow, nearest_row),
      QUANTREE_ROW(AssignmentRow, size_limits_row),
  };
  return table;
}

const AssignmentRow& assignment_row(const OptimizeOptions& options) {
  const std::string name = !options.assignment.empty() ? options.assignment
                           : has_size_limits(options)  ? "size-limits"
                                                       : "nearest";
  const auto row = std::ranges::find(assignment_table(), name, &AssignmentRow::name);
  if (row == assignment_table().end())
    refuse("there is no assignment rule '{}'", options.assignment);
  return *row;
}

}  // namespace quantree
