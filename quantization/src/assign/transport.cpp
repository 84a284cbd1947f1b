// Assignment under limits on the number of rows in a cell.
//
// This is a transportation problem, or a flow of least cost (P. S. Bradley, K. P. Bennett and
// A. Demiriz, "Constrained k-means clustering", Microsoft Research, 2000). Its dual gives each cell
// a price. An assignment is optimal when every row is in the cell with the least cost plus price,
// every cell with a positive price is full, and every cell with a negative one is at its minimum.
//
// The solver starts from any prices, and mends the sizes by successive shortest paths (R. K. Ahuja,
// T. L. Magnanti and J. B. Orlin, "Network flows", 1993). Its graph has a node for each cell, but
// none for a row. The arc from cell a to cell b costs the least gap, cost in b less cost in a, of
// any row in a. One more node, the pool, holds the freedom that the limits leave: an arc to or from
// it raises or lowers the size that a cell is to have. Each path takes one row from a cell that has
// too many to one that has too few, so good first prices leave little to do. They come from the
// last iteration, or from the same problem on a sample.
//
// Listing every row's gap to every cell would take too much memory. So an arc holds only a lower
// bound until a path uses it, and then lists the rows with the smallest gaps.

#include "assign/transport.hpp"

#include <unordered_map>

#include "assign/row_distances.hpp"
#include "interrupt.hpp"
#include "sources/derived_tables.hpp"
#include "sources/subsets.hpp"

namespace quantree {
namespace {

constexpr double kNoArc = std::numeric_limits<double>::infinity();

/// The rows of one cell that have the smallest gaps to another. It may still list rows that have
/// left the cell.
struct GapHeap {
  std::vector<std::pair<double, std::int32_t>> rows;
  /// No row that is left out has a smaller gap.
  double cutoff = -kNoArc;
  /// How many rows the next listing takes. It doubles each time.
  Size wanted = 16;
};

class Transport {
 public:
  Transport(const Data& table, const Points& points, SizeLimits limits, const Points& prices)
      : table_(table),
        points_(points),
        dense_(table.is_sparse() ? std::nullopt : std::optional(RowView(table))),
        distances_(table, RowView(rows_of(points))),
        limits_(limits),
        pool_(points.rows()),
        min_weight_(table.weights().size() > 0 ? 1e-12 * table.weights().maxCoeff() : 0),
        result_{Eigen::VectorXi(table.size()), Vector(table.size())},
        members_(pool_),
        prices_(prices.data(), prices.data() + pool_),
        targets_(pool_),
        excess_(pool_ + 1),
        lengths_(pool_ + 1),
        parents_(pool_ + 1) {
    prices_.push_back(0);
  }

  RowCells solve(Points& prices, const Threads& threads) {
    assign_by_prices(threads);
    for (Size source = 0; source <= pool_; ++source) {
      while (excess_[source] > 0) {
        InterruptCheck::run();
        const Size sink = find_path(source);
        while (excess_[source] > 0 && excess_[sink] < 0 && confirm_path(source, sink))
          move_along_path(source, sink);
      }
    }
    // A cell that is at neither limit has the pool's price, but for rounding.
    for (Size cell = 0; cell < pool_; ++cell) {
      const bool is_free = targets_[cell] > limits_.min && targets_[cell] < limits_.max;
      prices(0, cell) = is_free ? 0 : prices_[cell] - prices_[pool_];
    }
    return std::move(result_);
  }

 private:
  /// A row without weight counts a little, so that it too prefers a near point.
  [[nodiscard]] double weight(Size row) const {
    return std::max(weight_of(table_, row), min_weight_);
  }

  /// Puts each row in the cell with the least cost plus price, and finds the cost of every arc.
  void assign_by_prices(const Threads& threads) {
    // Each part finds its own least gaps. A minimum has no rounding, so their number is free.
    const Size parts = std::clamp<Size>(
        std::min(table_.size() / 1024, (Size{1} << 24) / (pool_ * pool_)), 1, threads.count());
    std::vector<Points> gaps(parts);
    threads.for_each(parts, [&](Size part) {
      gaps[part].setConstant(pool_, pool_, kNoArc);
      const auto place = [&](Size row, const double* distances) {
        const double w = weight(row);
        std::int32_t best = 0;
        double least = kNoArc;
        for (std::int32_t cell = 0; cell < pool_; ++cell) {
          const double cost = w * distances[cell] + prices_[cell];
          best = cost < least ? cell : best;
          least = std::min(least, cost);
        }
        const double own = result_.squared_distances[row] = distances[best];
        result_.cells[row] = best;
        double* least_gaps = &gaps[part](best, 0);
        for (Size cell = 0; cell < pool_; ++cell)
          least_gaps[cell] = std::min(least_gaps[cell], w * (distances[cell] - own));
      };
      distances_.for_rows(table_.size() * part / parts, table_.size() * (part + 1) / parts, place);
    });
    gaps_ = std::move(gaps[0]);
    for (Size part = 1; part < parts; ++part) gaps_ = gaps_.cwiseMin(gaps[part]);

    for (std::int32_t row = 0; row < table_.size(); ++row)
      members_[result_.cells[row]].push_back(row);
    excess_[pool_] = -table_.size();
    for (Size cell = 0; cell < pool_; ++cell) {
      const Size count = std::ssize(members_[cell]);
      targets_[cell] = prices_[cell] > 0   ? limits_.max
                       : prices_[cell] < 0 ? limits_.min
                                           : std::clamp(count, limits_.min, limits_.max);
      excess_[cell] = count - targets_[cell];
      excess_[pool_] += targets_[cell];
    }
  }

  [[nodiscard]] double arc_cost(Size from, Size to) const {
    if (from == pool_) return targets_[to] > limits_.min ? 0 : kNoArc;
    if (to == pool_) return targets_[from] < limits_.max ? 0 : kNoArc;
    return gaps_(from, to);
  }

  /// Finds the nearest node that lacks a row by Dijkstra's algorithm, and leaves the path to it in
  /// parents_. It raises the prices so that the path costs nothing, and no arc less than that.
  Size find_path(Size source) {
    std::ranges::fill(lengths_, kNoArc);
    open_.clear();
    for (Size node = 0; node <= pool_; ++node) {
      if (node != source) open_.push_back(node);
    }
    settled_.clear();
    lengths_[source] = 0;
    Size node = source;
    while (excess_[node] >= 0) {
      settled_.push_back(node);
      const double reached = lengths_[node];
      std::size_t nearest = 0;
      double least = kNoArc;
      for (std::size_t i = 0; i < open_.size(); ++i) {
        const Size to = open_[i];
        const double length =
            reached + std::max(0.0, arc_cost(node, to) + (prices_[to] - prices_[node]));
        if (length < lengths_[to]) std::tie(lengths_[to], parents_[to]) = std::pair(length, node);
        if (lengths_[to] < least || (lengths_[to] == least && excess_[to] < 0))
          std::tie(least, nearest) = std::pair(lengths_[to], i);
      }
      // The limits can be met, so a path exists unless its costs have overflowed.
      if (!(least < kNoArc))
        refuse("the weighted distances overflow a double: scale the data down");
      node = std::exchange(open_[nearest], open_.back());
      open_.pop_back();
    }
    for (const Size passed : settled_) prices_[passed] += lengths_[node] - lengths_[passed];
    return node;
  }

  /// Brings the arcs of the path up to date, and returns whether none has become dearer.
  bool confirm_path(Size source, Size sink) {
    bool holds = true;
    for (Size to = sink; to != source; to = parents_[to]) {
      const Size from = parents_[to];
      if (from == pool_ || to == pool_) {
        holds = holds && arc_cost(from, to) == 0;
        continue;
      }
      const GapHeap& heap = fresh_heap(from, to);
      const double gap = heap.rows.empty() ? kNoArc : heap.rows[0].first;
      holds = holds && gap <= gaps_(from, to);
      gaps_(from, to) = gap;
    }
    return holds;
  }

  /// The heap of an arc, whose top is the row with the least gap unless the cell is empty.
  GapHeap& fresh_heap(Size from, Size to) {
    GapHeap& heap = heaps_[from * pool_ + to];
    auto& rows = heap.rows;
    while (!rows.empty() && result_.cells[rows[0].second] != from) {
      std::ranges::pop_heap(rows, std::greater());
      rows.pop_back();
    }
    if (!rows.empty()) return heap;
    listed_.clear();
    std::erase_if(members_[from], [&](Size row) { return result_.cells[row] != from; });
    for (const std::int32_t row : members_[from]) {
      const double distance =
          dense_ ? dense_->distance(row, &points_(to, 0)) : distances_.between(row, to);
      listed_.emplace_back(weight(row) * (distance - result_.squared_distances[row]), row);
    }
    const auto end = listed_.begin() + std::min(heap.wanted, std::ssize(listed_));
    std::ranges::nth_element(listed_, end);
    heap.cutoff = end == listed_.end() ? kNoArc : end->first;
    heap.wanted = std::min(2 * heap.wanted, table_.size());
    rows.assign(listed_.begin(), end);
    std::ranges::make_heap(rows, std::greater());
    return heap;
  }

  /// Goes from the sink backwards, so that a row leaves each cell before another enters it.
  void move_along_path(Size source, Size sink) {
    for (Size to = sink; to != source; to = parents_[to]) {
      const Size from = parents_[to];
      if (from == pool_) {
        --targets_[to];
      } else if (to == pool_) {
        ++targets_[from];
      } else {
        move_row(heaps_[from * pool_ + to].rows[0].second, to);
      }
    }
    --excess_[source];
    ++excess_[sink];
  }

  void move_row(std::int32_t row, Size to) {
    result_.cells[row] = static_cast<std::int32_t>(to);
    members_[to].push_back(row);
    distances_.for_rows(row, row + 1, [&](Size /*row*/, const double* distances) {
      result_.squared_distances[row] = distances[to];
      for (Size cell = 0; cell < pool_; ++cell) {
        const double gap = weight(row) * (distances[cell] - distances[to]);
        gaps_(to, cell) = std::min(gaps_(to, cell), gap);
        const auto found = heaps_.find(to * pool_ + cell);
        if (found == heaps_.end() || gap > found->second.cutoff) continue;
        found->second.rows.emplace_back(gap, row);
        std::ranges::push_heap(found->second.rows, std::greater());
      }
    });
  }

  const Data& table_;
  const Points& points_;
  std::optional<RowView> dense_;
  RowDistances distances_;
  SizeLimits limits_;
  /// The node of the pool, which follows those of the cells.
  Size pool_;
  double min_weight_;
  RowCells result_;
  /// The rows of each cell, and some that have left it.
  std::vector<std::vector<std::int32_t>> members_;
  /// A lower bound on the cost of each arc between cells.
  Points gaps_;
  std::unordered_map<Size, GapHeap> heaps_;
  std::vector<double> prices_;
  /// The size that each cell is to have, which is within the limits.
  std::vector<Size> targets_;
  /// How far each cell is above its target. For the pool, how far the targets are above the rows.
  std::vector<Size> excess_;

  // The working space of find_path and fresh_heap.
  std::vector<double> lengths_;
  std::vector<Size> parents_;
  std::vector<Size> open_;
  std::vector<Size> settled_;
  std::vector<std::pair<double, std::int32_t>> listed_;
};

}  // namespace

SizeLimits size_limits(const OptimizeOptions& options, Size size, Size rows) {
  const Size min = options.min_size;
  const Size max = options.max_size == 0 ? rows : options.max_size;
  if (min < 0 || max < 0) refuse("a limit on the size of a cell cannot be {}", std::min(min, max));
  if (options.max_size != 0 && min > max)
    refuse("the least size of a cell, {}, is more than the greatest, {}", min, max);
  if (min > rows / size) {
    refuse("{} cells of at least {} rows need {:.0f} rows, but the data has {}", size, min,
           static_cast<double>(size) * static_cast<double>(min), rows);
  }
  if (max < ceil_div(rows, size)) {
    refuse("{} cells of at most {} rows hold {} rows, but the data has {}", size, max, size * max,
           rows);
  }
  check_memory(8.0 * static_cast<double>(size * size), "a number for each pair of cells");
  return {min, std::min(max, rows)};
}

RowCells assign_within_limits(const Data& table, const Points& points, SizeLimits limits,
                              Points& prices, const Threads& threads) {
  // The first prices come from a sample that is this many times smaller, if that leaves it
  // kMinRowsPerCell rows for each cell.
  constexpr Size kShrink = 4;
  constexpr Size kMinRowsPerCell = 4;
  const Size sample = table.size() / kShrink;
  if (prices.cols() != points.rows()) {
    prices.setZero(1, points.rows());
    if (sample >= kMinRowsPerCell * points.rows()) {
      prices.resize(0, 0);
      assign_within_limits(spread_rows(table, sample, 0), points,
                           limits.scaled(sample, table.size()), prices, threads);
    }
  }
  return Transport(table.is_sparse() ? table : RowStore::loaded(table), points, limits, prices)
      .solve(prices, threads);
}

}  // namespace quantree
