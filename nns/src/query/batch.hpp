#pragma once

// The first half of the query core, which Index and MetricIndex share. It checks the queries of a
// call, cuts them into blocks, and gives the blocks to the threads. results.hpp is the other half.

#include <atomic>

#include "checks.hpp"
#include "interrupt.hpp"
#include "quantree/core/points.hpp"
#include "query/search.hpp"
#include "threads.hpp"

namespace quantree {

inline void check_query_dim(Size given, Size dim) {
  if (given != dim)
    refuse("the queries have dimension {}, but the points have dimension {}", given, dim);
}

inline void check_radius(double radius) {
  if (!(radius >= 0)) refuse("the radius must be at least 0, not {}", radius);
}

/// Some of the queries of a batch, which lie side by side in memory.
struct QueryBlock {
  Rows queries;
  /// The number of the block, and the place of its first query in the order of the search.
  Size number;
  Size first;
  /// The row of each query in the caller's matrix. Null if the search keeps the caller's order.
  const std::int32_t* rows;

  [[nodiscard]] Size row(Size q) const { return rows != nullptr ? rows[q] : first + q; }

  /// Moves the `width` values of each query to its row of `all`.
  template <class T>
  void scatter(const T* values, Size width, T* all) const {
    if (width == 1) {
      for (Size q = 0; q < queries.count; ++q) all[row(q)] = values[q];
      return;
    }
    constexpr Size kAhead = 8;
    for (Size q = 0; q < queries.count; ++q) {
      const T* later = all + row(std::min(q + kAhead, queries.count - 1)) * width;
      __builtin_prefetch(later, 1);
      __builtin_prefetch(later + width - 1, 1);
      std::copy_n(values + q * width, width, all + row(q) * width);
    }
  }
};

/// The queries of one call. They must outlive the batch.
class QueryBatch {
 public:
  /// Refuses queries of another dimension than `dim`. `threads` is 0 for every core.
  QueryBatch(const PointsRef& queries, Size dim, Size block_size, int threads);

  /// A block size that hides the cost of scheduling, and stays in cache with k results a query.
  static Size block_size_for(Size k);

  /// The queries in the caller's order. Their coordinates have not been checked yet.
  [[nodiscard]] Rows rows() const { return rows_; }
  [[nodiscard]] Size block_size() const { return block_size_; }
  [[nodiscard]] Size blocks() const { return ceil_div(rows_.count, block_size_); }
  [[nodiscard]] const Threads& threads() const { return threads_; }

  /// Makes the search take the rows in this order. An empty one stands for the caller's own.
  void set_order(std::vector<std::int32_t> order) { order_ = std::move(order); }

  /// Takes the order and the block size of a plan.
  void follow(BatchPlan plan);
  /// Makes the blocks smaller if threads would be left idle, and the table has so many `values`
  /// that even a few queries can take long.
  void share_evenly(Size values);

  /// Calls search(block) on each block, from any thread, once its coordinates are checked.
  template <class Search>
  void for_each(const Search& search) const {
    std::atomic<bool> faulty = false;
    const auto take = [&](Size number) {
      InterruptCheck::run();
      std::vector<double> gathered;
      const QueryBlock block = fetch(number, gathered);
      if (!in_range(block.queries.flat())) faulty = true;
      if (!faulty) search(block);
    };
    blocks() == 1 ? take(0) : threads_.for_each(blocks(), take);
    // This names the first faulty row, whichever thread met one first.
    if (faulty) check_coordinates(rows_, "the queries");
  }

 private:
  QueryBlock fetch(Size number, std::vector<double>& gathered) const;

  Size block_size_;
  Threads threads_;
  Points packed_;  ///< A copy, if the caller's rows have gaps between them.
  Rows rows_;
  std::vector<std::int32_t> order_;
};

}  // namespace quantree
