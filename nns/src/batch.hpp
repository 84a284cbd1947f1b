#pragma once

#include <atomic>

#include "checks.hpp"
#include "quantree/nns/index.hpp"
#include "threads.hpp"

namespace quantree {

inline void check_query_dim(Size given, Size dim) {
  if (given != dim)
    refuse("the queries have dimension {}, but the points have dimension {}", given, dim);
}

/// Some of the queries of a batch, side by side.
struct QueryBlock {
  Rows queries;
  /// The place of the first in the order of the search.
  Size first;
  /// Their rows in the batch; null if these run on from `first`.
  const std::int32_t* rows;

  [[nodiscard]] Size row(Size q) const { return rows != nullptr ? rows[q] : first + q; }

  /// Moves the `width` values of each query to its row of `all`.
  template <class T>
  void scatter(const T* values, Size width, T* all) const {
    if (width == 1) {
      for (Size q = 0; q < queries.count; ++q) all[row(q)] = values[q];
      return;
    }
    for (Size q = 0; q < queries.count; ++q)
      std::copy_n(values + q * width, width, all + row(q) * width);
  }
};

/// The queries of one call, cut into blocks in the order that the index asks for.
class Index::Batch {
 public:
  /// k is 0 if there is no bound on the number of neighbours.
  Batch(const Index& index, const PointsRef& queries, Size k, int threads, bool by_radius = true);

  [[nodiscard]] const Index& engine() const { return *plan_.engine; }
  [[nodiscard]] Size blocks() const { return ceil_div(rows_.count, block_size_); }

  /// Calls search(block) on each block, once its coordinates are checked.
  template <class Search>
  void for_each(const Search& search) const {
    std::atomic<bool> faulty = false;
    const auto take = [&](Size number) {
      std::vector<double> gathered;
      const QueryBlock block = fetch(number, gathered);
      if (!in_range(block.queries.flat())) faulty = true;
      if (!faulty) search(block);
    };
    blocks() == 1 ? take(0) : team_.for_each(blocks(), take);
    if (faulty) check_coordinates(rows_, "the queries");  // Names the first, on any thread count.
  }

  /// The lists of the points within a radius; of those after the query's own row if `only_later`.
  [[nodiscard]] FlatNeighbors flat_lists(double squared_radius, bool only_later) const;

 private:
  QueryBlock fetch(Size number, std::vector<double>& gathered) const;

  Size block_size_;
  Threads team_;
  Points packed_;
  Rows rows_;
  Plan plan_;
};

}  // namespace quantree
