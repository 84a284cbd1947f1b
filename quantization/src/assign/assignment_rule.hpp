#pragma once

#include <optional>

#include "quantree/nns/index.hpp"
#include "streams.hpp"

namespace quantree {

/// The first half of Lloyd's loop: which cell a sample belongs to. docs/architecture.md shows how
/// to add a rule.
class AssignmentRule {
 public:
  virtual ~AssignmentRule() = default;

  /// Is called before each pass over `samples`, on every rank. `index` holds the current points.
  virtual void prepare(const Index& /*index*/, const Stream& /*samples*/) {}

  /// Gives each of some samples its cell, and its squared distance to the point of that cell. They
  /// are the samples of the pass from number `first` on. Other threads do other samples meanwhile.
  virtual void assign(const Index& index, Size first, Rows samples, std::span<std::int32_t> cells,
                      std::span<double> squared_distances) = 0;

  /// Whether every sample gets its nearest point. Only then is an empty cell a fault to be
  /// repaired.
  [[nodiscard]] virtual bool is_nearest() const { return false; }

  /// As UpdateRule::min_gain. Only a rule that finds the best cells that it allows may give one.
  [[nodiscard]] virtual std::optional<double> min_gain() const {
    return is_nearest() ? std::optional(0.0) : std::nullopt;
  }

  /// What the rule carries from pass to pass, if that can change its answers, for a checkpoint to
  /// hold. It is empty, or has one row with a number for each point.
  virtual Points* state() { return nullptr; }
};

/// The rule of the nearest point, by a plain search. It has no state, so all passes may share it.
AssignmentRule& nearest_assignment();

}  // namespace quantree
