#pragma once

// NumPy's .npy format, versions 1 to 3.

#include <cstdint>

#include "input.hpp"
#include "output_file.hpp"
#include "quantree/core/points.hpp"

namespace quantree {

bool is_npy(Input& input);

/// Reads an array of integers or floats. One of a single dimension becomes a column.
Points read_npy(Input& input);

void write_npy(OutputFile& file, const Points& values);

/// Writes int64 in the given shape, of one or two dimensions.
void write_npy(OutputFile& file, std::span<const std::int32_t> values, std::span<const Size> shape);

}  // namespace quantree
