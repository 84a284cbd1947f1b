#pragma once

#include <optional>

#include "config.hpp"
#include "record.hpp"

namespace quantree {

/// The folder of one experiment. Each finished combination has a file in rows/, so that a run can
/// be ended at any moment.
class ResultsFolder {
 public:
  /// Creates the folder and its manifest, or takes up a folder of the same experiment. Throws
  /// InputError if it holds other results.
  ResultsFolder(std::filesystem::path path, const Config& config);

  [[nodiscard]] std::filesystem::path results() const { return path_ / "results.csv"; }
  /// Where a combination's file of this name goes.
  [[nodiscard]] std::filesystem::path file_of(Size combination, const std::string& name) const;

  /// The row of a combination, if it succeeded and its files are still there.
  [[nodiscard]] std::optional<Record> load(Size combination) const;
  void store(Size combination, const Record& row) const;

 private:
  [[nodiscard]] std::filesystem::path row_file(Size combination) const;

  std::filesystem::path path_;
  const Config& config_;
};

}  // namespace quantree
