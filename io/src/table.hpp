#pragma once

#include "input.hpp"
#include "quantree/io/files.hpp"

namespace quantree {

struct Table {
  std::vector<std::string> names;  ///< Empty without a header.
  Points values;
};

/// Gathers values whose number is not known in advance, without ever holding two copies of them.
class GrowingRows {
 public:
  /// Room for one more row of `width` values. Every row must be as wide.
  double* add(Size width, const Input& input);
  [[nodiscard]] Size count() const { return count_; }
  Points release();

 private:
  Points rows_;
  Size count_ = 0;
};

/// The number that `text` spells, and nothing more.
std::optional<double> parse_number(std::string_view text);

/// Reads numbers separated by commas, semicolons, tabs or spaces, below an optional header.
Table read_text_table(Input& input, const ReadOptions& options);

}  // namespace quantree
