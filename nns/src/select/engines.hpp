#pragma once

#include <atomic>

#include "select/candidates.hpp"

namespace quantree::selection {

/// The candidates that have been built over one copy of the points. One that is built lives until
/// the points move, so none is freed under a search. Any thread may call find(), but the other
/// members need the owner's lock.
class Engines {
 public:
  Engines(SharedPoints points, IndexOptions options)
      : points_(std::move(points)), options_(std::move(options)) {}

  [[nodiscard]] const PointStore& points() const { return *points_; }

  /// Null if the candidate has not been built.
  [[nodiscard]] Index* find(Candidate candidate) const { return published_[candidate]; }

  /// Builds the candidate if it is not there. `queries` is how many it should expect. The build
  /// takes the threads of the options, or those of the search if they are more.
  Index& require(Candidate candidate, Size queries, int threads) {
    if (!owned_[candidate]) {
      threads = threads == 0 || options_.threads == 0 ? 0 : std::max(threads, options_.threads);
      owned_[candidate] = build(candidate, points_, on_threads(options_, threads), queries);
      published_[candidate] = owned_[candidate].get();
    }
    return *owned_[candidate];
  }

  /// No search may run meanwhile.
  void drop(Candidate candidate) {
    published_[candidate] = nullptr;
    owned_[candidate].reset();
  }

 private:
  SharedPoints points_;
  IndexOptions options_;
  ByCandidate<std::unique_ptr<Index>> owned_{};
  ByCandidate<std::atomic<Index*>> published_{};
};

}  // namespace quantree::selection
