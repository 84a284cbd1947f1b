#pragma once

// Times backends on a sample of the real queries, as FFTW's planner times its candidate transforms
// (M. Frigo and S. G. Johnson, "The design and implementation of FFTW3", 2005). The answers are
// thrown away. All times are in nanoseconds.

#include "select/candidates.hpp"

namespace quantree::selection {

/// What a pilot foretells of a tree: the time of a query, and that of the build.
struct Forecast {
  double query_time;
  double build_time;
};

class Trials {
 public:
  /// The queries of `wanted` are those to draw from. They come `batch` at a time.
  Trials(const Search& wanted, Size batch) : wanted_(wanted), batch_(batch) {}

  /// The time of one query on an index. The trial takes about `budget`, if the time is `expected`.
  [[nodiscard]] double time(const Index& index, double expected, double budget) const;

  /// Estimates the time of a scan from one over a sample of the points.
  [[nodiscard]] double scan_time(const PointStore& points) const;

  /// Estimates the time of a tree that has not been built, from a pilot: a tree of the same kind
  /// over a sample of the points.
  [[nodiscard]] Forecast tree_time(Candidate candidate, const PointStore& points,
                                   double budget) const;

  /// Whether the queries are hardly nearer to their nearest points than to any others, as among
  /// Gaussian points in many dimensions. No tree can then prune (K. Beyer and others, "When is
  /// 'nearest neighbor' meaningful?", 1999).
  [[nodiscard]] bool lacks_contrast(const PointStore& points) const;

  /// Smaller tables give no useful pilot.
  static constexpr Size kMinForPilot = 2048;
  static constexpr Size pilot_size(Size points) { return std::max(points / 16, kMinForPilot / 8); }

 private:
  /// Up to `count` of the queries. Each `round` draws others, if there are enough.
  [[nodiscard]] std::vector<double> draw(Size count, Size round) const;
  [[nodiscard]] double time_once(const Index& index, Size k, Size count, Size round) const;

  Search wanted_;
  Size batch_;
};

}  // namespace quantree::selection
