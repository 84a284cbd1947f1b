#include "checks.hpp"
#include "loss.hpp"
#include "rule_tables.hpp"
#include "table_row.hpp"

namespace quantree {
namespace {

/// The name of the rule that minimises the distortion for this power.
std::string_view best_update_for(double power) {
  return Loss(power).is_squared() ? "mean" : "p-centre";
}

}  // namespace

const std::vector<UpdateRow>& update_table() {
  static const std::vector<UpdateRow> table{
      QUANTREE_ROW(UpdateRow, mean_row),
      QUANTREE_ROW(UpdateRow, p_centre_row),
      QUANTREE_ROW(UpdateRow, direction_row),
  };
  return table;
}

const UpdateRow& update_row(const OptimizeOptions& options) {
  const bool is_automatic = options.update.empty() || options.update == "auto";
  const std::string_view name = !is_automatic       ? std::string_view(options.update)
                                : options.spherical ? "direction"
                                                    : best_update_for(options.power);
  const auto row = std::ranges::find(update_table(), name, &UpdateRow::name);
  if (row == update_table().end()) refuse("there is no update rule '{}'", options.update);
  return *row;
}

bool has_standard_rules(const OptimizeOptions& options) {
  const bool is_nearest = assignment_row(options).name == "nearest";
  return update_row(options).name == best_update_for(options.power) && is_nearest;
}

bool has_rules_of_kmeans(const OptimizeOptions& options) {
  return Loss(options.power).is_squared() &&
         assignment_row(options).name == (has_size_limits(options) ? "size-limits" : "nearest") &&
         update_row(options).name == (options.spherical ? "direction" : "mean");
}

}  // namespace quantree
