#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace quantree {

using Columns = std::vector<std::string>;

/// One row of an experiment's results. A column that it lacks reads as empty.
struct ResultRow {
  std::map<std::string, std::string> cells;

  [[nodiscard]] std::string text(const std::string& column) const;
  [[nodiscard]] std::optional<double> number(const std::string& column) const;
  /// Such as "gaussian, d = 2, N = 500".
  [[nodiscard]] std::string label(const Columns& columns) const;
};

using ResultRows = std::vector<ResultRow>;

/// Whether the file starts with the header that `quantree run` or `quantree bench` writes.
bool is_results_file(const std::filesystem::path& path);

/// The rows that succeeded.
ResultRows read_results(const std::filesystem::path& path);

/// The rows that agree on `columns`, group by group in order of appearance.
std::vector<ResultRows> group_by(const ResultRows& rows, const Columns& columns);

/// The settings that were swept, besides the seed. A column that only follows others, as the budget
/// follows the size, is left out.
Columns factors_of(const ResultRows& rows);

/// Those of `columns` that have one value throughout.
Columns constants_of(const ResultRows& rows, const Columns& columns);

}  // namespace quantree
