#pragma once

// Tables that are made from the rows of others. Sparse rows stay sparse, and floats stay floats.

#include "quantree/quantization/source.hpp"

namespace quantree {

/// Some rows of a table.
struct RowChoice {
  const Data* table;
  std::vector<std::int32_t> rows;
};

/// The chosen rows, one choice after another. The tables have one dimension. If any is sparse, so
/// is the result.
Data stack_rows(std::span<const RowChoice> choices, Vector weights);

/// One row from each of `count` equal stretches of a table, with its weight. If all those weights
/// are 0, the rows count equally.
Data spread_rows(const Data& table, Size count, std::uint64_t seed);

/// The rows, scaled to length 1. A row of zeros stays as it is, and gets the weight 0 unless all
/// would then have it.
struct Directions {
  Data table;
  std::vector<std::int32_t> zero_rows;
};
Directions directions_of(const Data& table, int threads);

/// Scales each point to length 1. The origin becomes the first axis.
void normalise(Points& points);

}  // namespace quantree
