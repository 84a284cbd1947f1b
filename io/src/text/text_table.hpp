#pragma once

#include "formats.hpp"

namespace quantree {

/// Reads a table of text, in any of the forms that docs/formats.md lists. No value is NaN or
/// infinite.
Table read_text_table(Input& input, const ReadOptions& options);

}  // namespace quantree
