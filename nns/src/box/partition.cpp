// Splits the points into the leaves of a binary tree, in far fewer passes than it has levels.
//
// A kd-tree that always halves the widest side of its box has, after b levels, the 2^b cells of a
// uniform grid. So the build lays such a grid over the points, with b up to 16, and sorts them by
// cell with one counting sort. The cells are ranked in the order of that kd-tree's leaves, a kind
// of Z-order, so each subtree is a range of ranks, and the tree can be read off the counts. A cell
// with too many points for a leaf gets a finer grid of its own. If grids keep failing to spread the
// points, median cuts take over.
//
// The grids are kept as the Locator, which leads a query to its first leaf.

#include "box/partition.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <boost/container/static_vector.hpp>
#include <limits>
#include <numeric>
#include <utility>

#include "fixed_dim.hpp"

namespace quantree::box {
namespace {

using boost::container::default_init;
template <class T>
using Small = boost::container::small_vector<T, 128>;

constexpr int kMaxBits = 16;
/// A grid spans a sample of this many of its points, so that a few outliers do not stretch it.
constexpr Size kSample = 64;
/// A grid splits poorly if it leaves more than half of its points in one cell. After this many such
/// grids on one path, median cuts are used, which bound the depth of the tree.
constexpr int kMaxPoorSplits = 5;
/// The number of points that are assumed to fit in the cache.
constexpr Size kInCache = 1 << 17;
/// The least work worth another thread, in points.
constexpr Size kMinShare = 2048;

/// Consecutive entries of OrderedPoints::order, with the number of poor splits above them.
struct Range {
  Size begin;
  Size count;
  int poor_splits;
};

struct Bounds {
  Small<double> low;
  Small<double> width;

  [[nodiscard]] Size widest() const { return std::ranges::max_element(width) - width.begin(); }
};

/// The cells of a grid, ranked so that each halving of the ranks halves a side.
struct GridLayout {
  boost::container::static_vector<Slabs, kMaxBits> slabs;
  Small<std::uint16_t> cell_of_rank;

  [[nodiscard]] Size cells() const { return std::ssize(cell_of_rank); }
};

/// Lays out a grid of 2^bits cells by halving the widest side of `bounds`, `bits` times. This
/// leaves `bounds` with the widths of one cell.
void lay_out(Bounds& bounds, int bits, GridLayout& layout) {
  // In up to four dimensions every axis is listed, even if it is not cut, so that loops over the
  // axes have the same length in every grid and are well predicted.
  for (std::int32_t axis = 0; axis < std::ssize(bounds.low) && bounds.low.size() <= 4; ++axis)
    layout.slabs.push_back({bounds.low[axis], 1 / bounds.width[axis], 0, axis, 0});
  std::array<Size, kMaxBits> halved{};
  for (int bit = 0; bit < bits; ++bit) {
    const auto axis = static_cast<std::int32_t>(bounds.widest());
    halved[bit] = std::ranges::find(layout.slabs, axis, &Slabs::axis) - layout.slabs.begin();
    if (halved[bit] == std::ssize(layout.slabs))
      layout.slabs.push_back({bounds.low[axis], 1 / bounds.width[axis], 0, axis, 0});
    Slabs& slabs = layout.slabs[halved[bit]];
    slabs.scale *= 2;
    slabs.top = 2 * slabs.top + 1;
    bounds.width[axis] /= 2;
  }
  // A cell's number has one field of bits for each axis. Its rank has the same bits, in the order
  // of the halvings.
  std::array<int, kMaxBits> next_bit{};
  for (Size a = 0, shift = 0; a < std::ssize(layout.slabs); ++a) {
    next_bit[a] = layout.slabs[a].shift = static_cast<std::int32_t>(shift);
    shift += std::popcount(static_cast<unsigned>(layout.slabs[a].top));
  }
  layout.cell_of_rank.resize(Size{1} << bits, default_init);
  std::uint16_t* cells = layout.cell_of_rank.data();
  cells[0] = 0;
  for (Size bit = bits - 1, known = 1; bit >= 0; --bit, known *= 2) {
    const int step = 1 << next_bit[halved[bit]]++;
    for (Size i = 0; i < known; ++i) cells[known + i] = static_cast<std::uint16_t>(cells[i] + step);
  }
}

/// Appends `part` to `whole`, and renumbers `entries`, which refer to the leaves and grids of
/// `part`.
void append_partition(Partition& whole, Partition& part, std::span<LeafOrGrid> entries) {
  Locator& locator = whole.locator;
  const auto leaves = static_cast<LeafOrGrid>(whole.leaves.size());
  const auto grids = static_cast<LeafOrGrid>(locator.grids.size());
  for (const std::span<LeafOrGrid> list : {entries, std::span(part.locator.cells)}) {
    for (LeafOrGrid& entry : list) entry += entry < 0 ? -grids : leaves;
  }
  for (Locator::UniformGrid& grid : part.locator.grids) {
    grid.first_slabs += std::ssize(locator.slabs);
    grid.first_cell += std::ssize(locator.cells);
  }
  const auto append = [](auto& to, const auto& from) {
    to.insert(to.end(), from.begin(), from.end());
  };
  append(whole.leaves, part.leaves);
  append(locator.grids, part.locator.grids);
  append(locator.slabs, part.locator.slabs);
  append(locator.cells, part.locator.cells);
}

template <class T>
class Splitter {
 public:
  Splitter(OrderedPoints<T>& ordered, Size leaf_size, const Threads& threads)
      : ordered_(ordered),
        points_(ordered.points),
        leaf_size_(leaf_size),
        threads_(threads),
        share_(threads.count() == 1
                   ? points_.count
                   : std::max(kMinShare, points_.count / (Size{8} * threads.count()))),
        order_(ordered.order.data()),
        spare_(points_.count),
        keys_(points_.count) {}

  /// Appends the subtree of `range` to `out`, and returns the locator's entry for it.
  LeafOrGrid split(Range range, Partition& out) const {
    if (range.count <= leaf_size_) return add_leaf(range.count, out);
    Bounds bounds;
    if (!measure(range, std::min(range.count, kSample), bounds) &&
        !measure(range, range.count, bounds)) {
      // All the points are equal, so they form a leaf of duplicates.
      std::int32_t* rows = order_ + range.begin;
      if (!std::is_sorted(rows, rows + range.count)) std::sort(rows, rows + range.count);
      return add_leaf(range.count, out);
    }
    Small<std::int32_t> starts;
    GridLayout layout;
    if (range.poor_splits < kMaxPoorSplits) {
      lay_out(bounds, bits_for(range.count), layout);
      sort_by_cell(range, layout, starts);
    } else {
      sort_by_median(range, static_cast<std::int32_t>(bounds.widest()), layout, starts);
    }
    Small<LeafOrGrid> entries(layout.cells(), default_init);
    halve({range, starts.data(), entries.data()}, 0, layout.cells(), 0, layout.cells(), out);

    Locator& locator = out.locator;
    const Size first_cell = std::ssize(locator.cells);
    locator.grids.push_back({std::ssize(locator.slabs), std::ssize(layout.slabs), first_cell});
    locator.slabs.insert(locator.slabs.end(), layout.slabs.begin(), layout.slabs.end());
    locator.cells.resize(first_cell + layout.cells());
    LeafOrGrid* cells = &locator.cells[first_cell];
    for (Size rank = 0; rank < layout.cells(); ++rank)
      cells[layout.cell_of_rank[rank]] = entries[rank];
    return ~static_cast<LeafOrGrid>(locator.grids.size() - 1);
  }

 private:
  /// A range that is sorted by cell. Both arrays are indexed by the rank of a cell: `starts` gives
  /// the position of its first point, and `entries` receives its leaf or finer grid.
  struct Sorted {
    Range range;
    const std::int32_t* starts;
    LeafOrGrid* entries;
  };

  static LeafOrGrid add_leaf(Size count, Partition& out) {
    out.leaves.push_back({static_cast<std::int32_t>(count), 0});
    return static_cast<LeafOrGrid>(out.leaves.size() - 1);
  }

  /// The number of halvings for a grid over `count` points. It aims for several cells to a leaf,
  /// but a range too long for the cache gets a coarse grid, whose cells should fit.
  [[nodiscard]] int bits_for(Size count) const {
    constexpr Size kBucket = 2048;
    const Size cells = count > kInCache ? std::min<Size>(count / kBucket, 1024)
                                        : std::min(count, 8 * count / leaf_size_);
    return std::clamp(static_cast<int>(std::bit_width(static_cast<std::uint64_t>(cells))) - 1, 1,
                      kMaxBits);
  }

  /// Sets `bounds` to the box around `sample` points of the range, and returns whether they differ.
  bool measure(Range range, Size sample, Bounds& bounds) const {
    const std::int32_t* rows = order_ + range.begin;
    std::array<std::int32_t, kSample> drawn{};
    if (sample < range.count) {
      // The jitter keeps the sample from falling in step with the lines of a scan.
      const auto step = static_cast<std::uint64_t>(range.count / sample);
      for (std::uint32_t i = 0; i < sample; ++i)
        drawn[i] = rows[i * step + (std::uint32_t{i * 0x9e3779b9U} * step >> 32U)];
      rows = drawn.data();
    }
    bounds.low.resize(points_.dim, default_init);
    bounds.width.resize(points_.dim, default_init);
    for (Size j = 0; j < points_.dim; ++j) {
      T low = points_[rows[0]][j];
      T high = low;
      for (Size i = 1; i < sample; ++i) {
        low = std::min(low, points_[rows[i]][j]);
        high = std::max(high, points_[rows[i]][j]);
      }
      bounds.low[j] = low;
      bounds.width[j] = high - bounds.low[j];
    }
    return bounds.width[bounds.widest()] > 0;
  }

  /// Notes the cell of each entry, adds it to `counts`, and moves its row to the spare array.
  template <Size Axes>
  void count_cells(Size begin, Size end, const GridLayout& layout, std::int32_t* counts) const {
    constexpr Size kAhead = 16;
    const Size axes = dim_or<Axes>(std::ssize(layout.slabs));
    std::array<Slabs, (Axes > 0 ? Axes : kMaxBits)> slabs{};
    std::copy_n(layout.slabs.begin(), axes, slabs.begin());
    const RowsOf<T> points = points_;
    for (Size i = begin; i < end; ++i) {
      __builtin_prefetch(points[order_[std::min(i + kAhead, end - 1)]]);
      const T* point = points[spare_[i] = order_[i]];
      std::int32_t cell = 0;
      for (Size a = 0; a < axes; ++a) cell |= slabs[a](point);
      keys_[i] = static_cast<std::uint16_t>(cell);
      ++counts[cell];
    }
  }

  /// A counting sort of the range by the rank of each point's cell. It is stable, so the tree does
  /// not depend on the number of threads.
  void sort_by_cell(Range range, const GridLayout& layout, Small<std::int32_t>& starts) const {
    const Size cells = layout.cells();
    const Size parts = range.count > 2 * share_ ? threads_.count() : 1;
    const auto in_parts = [&](const auto& body) {
      const auto part = [&](Size p) {
        body(p, range.begin + range.count * p / parts, range.begin + range.count * (p + 1) / parts);
      };
      parts == 1 ? part(0) : threads_.for_each(parts, part);
    };
    Small<std::int32_t> counts(parts * cells, default_init);
    in_parts([&](Size p, Size begin, Size end) {
      std::fill_n(&counts[p * cells], cells, 0);
      with_fixed_dim<4>(std::ssize(layout.slabs), [&]<Size Axes>(FixedDim<Axes>) {
        count_cells<Axes>(begin, end, layout, &counts[p * cells]);
      });
    });
    starts.resize(cells + 1, default_init);
    auto next = static_cast<std::int32_t>(range.begin);
    for (Size rank = 0; rank < cells; ++rank) {
      starts[rank] = next;
      for (Size p = 0; p < parts; ++p)
        next += std::exchange(counts[p * cells + layout.cell_of_rank[rank]], next);
    }
    starts[cells] = next;
    if (range.count * points_.dim <= kValuesWorthCopying || ordered_.copy) {
      return in_parts([&](Size p, Size begin, Size end) {
        std::int32_t* places = &counts[p * cells];
        for (Size i = begin; i < end; ++i) order_[places[keys_[i]]++] = spare_[i];
      });
    }
    // Sort the coordinates themselves, into a copy. Only the first sort gets here, so no other
    // thread is at work, and the order is still 0, 1, 2 and so on.
    ordered_.copy = Buffer<T>(points_.count * points_.dim);
    ordered_.sources = Buffer<std::int32_t>(points_.count);
    in_parts([&](Size p, Size begin, Size end) { move_points(begin, end, &counts[p * cells]); });
    ordered_.points.data = ordered_.copy.data();
  }

  void move_points(Size begin, Size end, std::int32_t* places) const {
    with_fixed_dim<4>(points_.dim, [&]<Size D>(FixedDim<D>) {
      const Size dim = dim_or<D>(points_.dim);
      for (Size i = begin; i < end; ++i) {
        const Size place = places[keys_[i]]++;
        ordered_.sources[place] = static_cast<std::int32_t>(i);
        for (Size j = 0; j < dim; ++j) ordered_.copy[place * dim + j] = points_.data[i * dim + j];
      }
    });
  }

  /// Splits the range at its median on one axis, and describes that cut as a grid of two cells.
  void sort_by_median(Range range, std::int32_t axis, GridLayout& layout,
                      Small<std::int32_t>& starts) const {
    const auto coordinate = [&](std::int32_t row) { return points_[row][axis]; };
    const Size middle = range.begin + range.count / 2;
    const Size end = range.begin + range.count;
    std::ranges::nth_element(order_ + range.begin, order_ + middle, order_ + end, {}, coordinate);
    for (const Size start : {range.begin, middle, end})
      starts.push_back(static_cast<std::int32_t>(start));
    layout.slabs.push_back(
        {coordinate(order_[middle]), std::numeric_limits<double>::max(), 1, axis, 0});
    layout.cell_of_rank.assign({0, 1});
  }

  /// Makes the subtree of the cells with ranks from `low` to `high`. The wider range from `first`
  /// to `last` adds empty cells, whose entries also lead into this subtree, so that every query
  /// finds a leaf.
  void halve(const Sorted& sorted, Size low, Size high, Size first, Size last,
             Partition& out) const {
    const Size count = sorted.starts[high] - sorted.starts[low];
    Size middle = (low + high) / 2;
    // Skip the halvings that leave one side empty.
    for (; count > leaf_size_ && high - low > 1; middle = (low + high) / 2) {
      const Size left = sorted.starts[middle] - sorted.starts[low];
      if (left != 0 && left != count) break;
      (left == 0 ? low : high) = middle;
    }
    if (count <= leaf_size_ || high - low == 1) {
      const int poor_splits = sorted.range.poor_splits + (2 * count > sorted.range.count ? 1 : 0);
      const LeafOrGrid entry = count <= leaf_size_
                                   ? add_leaf(count, out)
                                   : split({sorted.starts[low], count, poor_splits}, out);
      std::fill(sorted.entries + first, sorted.entries + last, entry);
      return;
    }
    if (count > 2 * share_) {
      halve_in_parallel(sorted, {low, middle, high}, {first, middle, last}, out);
    } else {
      halve(sorted, low, middle, first, middle, out);
      halve(sorted, middle, high, middle, last, out);
    }
    ++out.leaves.back().joins;
  }

  void halve_in_parallel(const Sorted& sorted, std::array<Size, 3> ranks,
                         std::array<Size, 3> entries, Partition& out) const {
    Partition right;
    threads_.for_each(2, [&](Size side) {
      halve(sorted, ranks[side], ranks[side + 1], entries[side], entries[side + 1],
            side == 0 ? out : right);
    });
    append_partition(out, right, span_of(sorted.entries + entries[1], entries[2] - entries[1]));
  }

  OrderedPoints<T>& ordered_;
  const RowsOf<T>& points_;
  Size leaf_size_;
  const Threads& threads_;
  /// A range of more than twice this many points is shared among threads.
  Size share_;
  std::int32_t* order_;
  Buffer<std::int32_t> spare_;
  Buffer<std::uint16_t> keys_;
};

}  // namespace

template <class T>
Partition partition(OrderedPoints<T>& ordered, Size leaf_size, const Threads& threads) {
  const Size count = ordered.points.count;
  ordered.order = Buffer<std::int32_t>(count);
  threads.for_ranges(count, 1 << 14, [&](Size begin, Size end) {
    std::iota(&ordered.order[begin], &ordered.order[end], static_cast<std::int32_t>(begin));
  });
  Partition whole;
  whole.locator.root = Splitter<T>(ordered, leaf_size, threads).split({0, count, 0}, whole);
  return whole;
}

template Partition partition(OrderedPoints<double>&, Size, const Threads&);
template Partition partition(OrderedPoints<float>&, Size, const Threads&);

}  // namespace quantree::box
