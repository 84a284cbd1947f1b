#pragma once

// Chooses the backend for one kind of search, and decides when another is worth building.
//
// The number of queries to come is not known, so this is the ski-rental problem: go on renting, or
// buy? As many queries are taken to be coming as have come so far, or as the batch in hand holds.
// A candidate is built once it would save more on those than its build costs.
//
// The times start as guesses. Whenever a decision hangs on one, it is measured first: by a trial if
// the candidate is built, and otherwise by a pilot on a sample of the points (trials.hpp).

#include "select/engines.hpp"
#include "select/trials.hpp"

namespace quantree::selection {

/// What is known of a candidate's time for one query, in nanoseconds.
struct Timing {
  double time = 0;
  bool is_measured = false;
  /// What refitting it to moving points adds.
  double upkeep = 0;

  [[nodiscard]] double total() const { return time + upkeep; }
};
using Timings = ByCandidate<Timing>;

/// One decision. It updates the timings, and builds into the engines.
class BackendSelector {
 public:
  /// `wanted` holds queries like those to come, of which there will be about `coming`, `batch` at a
  /// time.
  BackendSelector(Engines& engines, Timings& timings, const Search& wanted, Size batch,
                  Size coming);

  /// Builds what is worth building on so many threads, and returns the fastest candidate that is
  /// built. `moving` says that the points are being refitted.
  Candidate choose(int threads, bool moving);

 private:
  [[nodiscard]] bool is_open(Candidate candidate) const;
  [[nodiscard]] Candidate fastest() const;
  /// What is saved by building a candidate now. It is negative if the build would not pay.
  double profit_of(Candidate candidate);
  void forecast(Candidate candidate);
  void measure(Candidate candidate);
  void measure_close_rivals();
  [[nodiscard]] double trial_budget() const;

  Engines& engines_;
  Timings& timings_;
  Workload workload_;
  Trials trials_;
  double coming_;
};

}  // namespace quantree::selection
