#pragma once

#include "assign/assigner.hpp"
#include "loss.hpp"
#include "sources/row_view.hpp"

namespace quantree {

/// Some samples, divided into cells by an assignment rule and the assigner's points.
struct Partition {
  Assigner& assigner;
  const Stream& samples;
  AssignmentRule& rule = nearest_assignment();
  /// The table whose rows the samples are, or null for draws of a law.
  const Data* table = nullptr;
};

/// The statistics of each cell that one pass over the samples gives.
struct CellStatistics {
  /// offset / weight is a step that brings a cell's point nearer to its best place, and error is
  /// the cell's weighted sum of losses.
  CellSums sums;
  /// The mean loss.
  double distortion;
};

/// The rows of positive weight in one cell, for a rule that needs the rows themselves and not only
/// their sums.
struct CellRows {
  const RowView& table;
  std::vector<std::int32_t> rows;
};

/// The update step of Lloyd's algorithm, which decides where the point of each cell goes once the
/// samples are assigned. docs/architecture.md shows how to add a rule.
class UpdateRule {
 public:
  virtual ~UpdateRule() = default;

  /// Makes one pass over the samples. By default the loss is the square, and the step is to the
  /// mean.
  [[nodiscard]] virtual CellStatistics statistics(const Partition& cells) const;

  /// Moves the point of each cell that is not empty. `sums` are those that statistics() gave.
  virtual void move(const Partition& cells, const CellSums& sums, Points& points) const = 0;

  /// Brings points that were placed by other means to where the rule allows them.
  virtual void constrain(Points& /*points*/) const {}

  /// Returns the relative fall in distortion at which a loop on data has converged. Only a rule
  /// whose move never raises the distortion of statistics() may give one. Without one, a loop goes
  /// on until no point moves.
  [[nodiscard]] virtual std::optional<double> min_gain() const { return std::nullopt; }

  /// For competitive learning, returns the share of the way that a point moves towards one sample.
  /// `step` is the share that the mean rule would use, and `loss` is the sample's loss.
  /// `usual_loss` is the running mean of the cell's losses, which the rule may update.
  [[nodiscard]] virtual double online_step(double step, double /*loss*/,
                                           double& /*usual_loss*/) const {
    return step;
  }
};

/// Calls place(cell, point) for each cell that has weight, from many threads at once. This takes a
/// second pass, and holds the draws of a law in memory.
void for_each_cell(const Partition& cells, Points& points,
                   const std::function<void(CellRows& cell, std::span<double> point)>& place);

/// The statistics of sums over samples of this total weight. Refuses a pass that had no weight, or
/// whose losses overflowed.
CellStatistics checked_statistics(CellSums sums, double total_weight);

}  // namespace quantree
