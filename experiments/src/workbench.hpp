#pragma once

#include "bench.hpp"
#include "config.hpp"

namespace quantree {

/// Told what share of some work is done. Returns false to stop it.
using Watcher = std::function<bool(double)>;

/// What one combination gave.
struct Product {
  /// A row of the results.
  Record row;
  std::optional<Grid> grid{};
  std::string warning{};
};

/// Runs the combinations of an experiment. It keeps the latest source and codebook, which the next
/// combination often shares.
class Workbench {
 public:
  Workbench(const Config& config, const Note& note) : config_(config), note_(note), bench_(note) {}

  /// Throws InputError for a value that is wrong in itself, or if no combination could run.
  void check();

  /// A failure is not thrown, but stands in the row. Empty if `watcher` stopped the run.
  std::optional<Product> run(Size combination, const Watcher& watcher);

  const Source& source(const Settings& settings);

 private:
  void check(const Settings& settings);
  void check_value(const Sweep& sweep, const std::string& value);
  std::optional<Product> optimise(const Settings& settings, const Watcher& watcher);

  const Config& config_;
  Note note_;
  Bench bench_;
  std::string source_settings_;
  std::unique_ptr<Source> source_;
};

}  // namespace quantree
