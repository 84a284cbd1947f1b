#pragma once

#include <span>

#include "simd/any_rows.hpp"

namespace quantree {

/// A query and a point, by their rows.
struct RowPair {
  std::int32_t query;
  std::int32_t point;
};

/// Writes the squared_distance of each pair, bit for bit. This is the last step of a search whose
/// filter has left a few candidates.
void measure_pairs(Rows queries, AnyRows points, std::span<const RowPair> pairs, double* distances);

}  // namespace quantree
