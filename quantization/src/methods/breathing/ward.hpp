#pragma once

#include "methods/breathing/cell_space.hpp"

namespace quantree {

/// Cell `from` joins cell `to`, which has the lower number.
struct CellMerge {
  std::int32_t from;
  std::int32_t to;
  CellTotals after;
};

/// Lists the merges that leave `size` cells. Each joins the two cells whose union raises the sum of
/// `cost` least. `between` holds the squared distances between their centroids.
std::vector<CellMerge> ward_merges(std::vector<CellTotals> cells, Points between, Size size,
                                   const std::function<double(CellTotals)>& cost);

}  // namespace quantree
