#pragma once

#include "flags.hpp"
#include "requests.hpp"

namespace quantree {

/// The options of a search benchmark, besides the seed and the threads.
Flags bench_flags();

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

}  // namespace quantree
