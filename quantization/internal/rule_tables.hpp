#pragma once

// The two rules of Lloyd's loop, which OptimizeOptions::assignment and update choose by name.

#include "quantree/quantization/optimize.hpp"

namespace quantree {

class AssignmentRule;
class UpdateRule;

/// A way to give each sample its cell. Its own file makes the row, and assign/assignment_table.cpp
/// lists it.
struct AssignmentRow {
  std::string_view name;
  std::string_view help;
  /// `table` holds the rows that every pass of the rule will go over. It is null for samples of a
  /// law, and for a single pass.
  std::unique_ptr<AssignmentRule> (*make)(const OptimizeOptions& options, const Data* table);
};

/// A way to turn the samples of a cell into its point. Its own file makes the row, and
/// update/update_table.cpp lists it.
struct UpdateRow {
  std::string_view name;
  std::string_view help;
  std::unique_ptr<UpdateRule> (*make)(const OptimizeOptions& options);
};

const std::vector<AssignmentRow>& assignment_table();
const std::vector<UpdateRow>& update_table();

/// The row that the options name. Each throws InputError for an unknown name.
const AssignmentRow& assignment_row(const OptimizeOptions& options);
const UpdateRow& update_row(const OptimizeOptions& options);

/// Whether the options ask for the two rules that minimise the distortion: the nearest point, and
/// the best point of a cell for the power. Most methods rely on that.
bool has_standard_rules(const OptimizeOptions& options);

inline bool has_size_limits(const OptimizeOptions& options) {
  return options.min_size != 0 || options.max_size != 0;
}

/// Whether the rules are those of k-means under the options' metric and limits.
bool has_rules_of_kmeans(const OptimizeOptions& options);

}  // namespace quantree
