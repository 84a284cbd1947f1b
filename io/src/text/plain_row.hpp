#pragma once

#include <span>

namespace quantree {

/// The quick way through a large table. Reads a row that is nothing but decimal numbers within the
/// range of coordinates, to the same doubles as parse_number. Returns the start of the next row, or
/// null for any other kind of row. The text at `row` must hold a '\n' before `end`.
const char* read_plain_row(const char* row, const char* end, char separator,
                           std::span<double> values);

}  // namespace quantree
