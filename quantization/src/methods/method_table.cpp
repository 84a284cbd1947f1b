#include "method_table.hpp"

#include <algorithm>

#include "checks.hpp"
#include "table_row.hpp"

namespace quantree {

const std::vector<MethodRow>& method_table() {
  static const std::vector<MethodRow> table{
      QUANTREE_ROW(MethodRow, newton_method),    QUANTREE_ROW(MethodRow, exact_method),
      QUANTREE_ROW(MethodRow, breathing_method), QUANTREE_ROW(MethodRow, swap_method),
      QUANTREE_ROW(MethodRow, anneal_method),    QUANTREE_ROW(MethodRow, lloyd_method),
      QUANTREE_ROW(MethodRow, clvq_method),
  };
  return table;
}

const MethodRow& row_of(Method method) {
  const auto row = std::ranges::find(method_table(), method, &MethodRow::method);
  if (row == method_table().end()) refuse("there is no method number {}", static_cast<int>(method));
  return *row;
}

std::string_view name_of(Method method) {
  return method == Method::automatic ? "auto" : row_of(method).name;
}

}  // namespace quantree
