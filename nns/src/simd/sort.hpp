#pragma once

#include <span>

#include "quantree/core/size.hpp"
#include "quantree/nns/neighbor.hpp"

namespace quantree {

/// Writes the `count` first of a list, by distance and then by index, to two arrays. It is several
/// times as fast as std::sort on the lists that searches make.
void write_nearest(std::span<const Neighbor> list, Size count, std::int32_t* indices,
                   double* squared_distances);

/// Writes rows in rising order. They may be sorted in place.
void sort_rows(std::span<const std::int32_t> rows, std::int32_t* sorted);

}  // namespace quantree
