#pragma once

// Ways to cut the points of a tree's node into cells.

#include <cstdint>
#include <span>
#include <vector>

#include "rows.hpp"
#include "threads.hpp"

namespace quantree {

/// The rows of an index that belong to one node. A split reorders them, cell by cell.
using Members = std::span<std::int32_t>;

/// The numbers from 0 to count - 1.
std::vector<std::int32_t> counting_to(Size count);

struct Keyed {
  double key;
  std::int32_t row;
};

/// Reorders so that no key before `position` is above one from `position` on.
void cut_at(std::span<Keyed> members, Size position);

struct Split {
  std::vector<double> sites;  ///< One row per cell.
  /// A query belongs to the cell whose squared distance plus price is least.
  std::vector<double> prices;
  std::vector<Size> ends;  ///< Where each cell's members end. No cell is empty.

  [[nodiscard]] Size size() const { return std::ssize(ends); }
  [[nodiscard]] Members cell(Members members, Size i) const {
    const Size begin = i == 0 ? 0 : ends[i - 1];
    return members.subspan(begin, ends[i] - begin);
  }
};

/// Equal cells, by median cuts across the widest coordinate, with their centroids as sites.
/// `cells` is at most the number of members.
Split split_evenly(Rows points, Members members, Size cells);

struct KMeansOptions {
  Size cells = 0;
  int iterations = 0;
  /// If positive, no cell has more members than this: crowded cells are priced up, and those that
  /// stay crowded are cut, so there may be more cells than asked for.
  Size capacity = 0;
  /// Start from split_evenly, which keeps cells about equal, and not from D² seeding.
  bool even = true;
};

/// Lloyd's algorithm in float, on a sample if there are many members. A member near a boundary may
/// land on either side of it.
Split split_by_kmeans(Rows points, Members members, const KMeansOptions& options,
                      const Threads& threads);

/// Orders `members` by their entries of `cells`, and keeps the sites and prices of `all` whose
/// cells are not empty.
Split group_by_cell(Members members, const std::int32_t* cells, const Split& all, Size dim);

}  // namespace quantree
