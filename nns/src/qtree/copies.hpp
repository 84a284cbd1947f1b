#pragma once

#include <cstdint>
#include <vector>

#include "rows.hpp"

namespace quantree::qtree {

struct Copies {
  std::vector<std::int32_t> distinct;  ///< The first row of each set of equal points, in order.
  std::vector<std::int32_t> next;      ///< Each row's next copy, or -1. Empty if there is none.
};

Copies find_copies(Rows points);

}  // namespace quantree::qtree
