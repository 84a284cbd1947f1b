#pragma once

#include "option_table.hpp"
#include "requests.hpp"

namespace quantree {

/// Times backends. It keeps the latest codebook and queries, for settings that share them.
class Bench {
 public:
  explicit Bench(Note note) : note_(std::move(note)) {}

  /// Throws InputError for settings that run() would refuse.
  void check(const Settings& settings) const;

  /// Times each backend on one codebook, after checking its answers against brute force, and gives
  /// a record for each. Throws Error if an answer is wrong.
  std::vector<Record> run(const Settings& settings);

  struct Trial {
    Record problem;
    Points points;
    Points queries;
    Neighbors expected;
  };

 private:
  Note note_;
  std::string trial_settings_;
  Trial trial_;
};

/// Checks and times one backend. If it does not count its work, those values are empty.
Record time_backend(const Bench::Trial& trial, const IndexFactory& build, int threads);

}  // namespace quantree
