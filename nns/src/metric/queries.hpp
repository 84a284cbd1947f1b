#pragma once

#include "batch.hpp"
#include "box/tree.hpp"
#include "metric/norm.hpp"

namespace quantree {

/// The queries of one call to a MetricIndex: checked, and wrapped into its box.
class MetricQueries {
 public:
  MetricQueries(const PointsRef& queries, const Points& points, Norm norm);

  [[nodiscard]] Rows rows() const { return rows_; }
  [[nodiscard]] Size blocks() const { return ceil_div(rows_.count, kPerBlock); }

  /// Calls search(number, block) on each block, in an order that suits the tree. k is 0 if a radius
  /// bounds the search.
  void for_each(const box::Tree& tree, Size k, int threads,
                const std::function<void(Size, const QueryBlock&)>& search) const;

 private:
  static constexpr Size kPerBlock = 512;

  Points copy_;
  Rows rows_;
};

}  // namespace quantree
