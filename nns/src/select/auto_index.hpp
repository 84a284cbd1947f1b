#pragma once

// The backend "auto". It starts with nothing but a copy of the points, which it can scan. For each
// kind of search it keeps a route, which says what backend answers. A BackendSelector reviews the
// route whenever the number of its queries has doubled, and when a block takes far longer than
// expected, so the backend may change in the middle of a batch.
//
// One thread reviews at a time, and does the builds. A batch that needs a review waits for it,
// while blocks and single queries on other threads go on with the route as it is.

#include <mutex>

#include "box/tree.hpp"
#include "query/made_once.hpp"
#include "select/backend_selector.hpp"

namespace quantree {

class AutoIndex final : public PlannedIndex {
 public:
  AutoIndex(const SharedPoints& source, const IndexOptions& options);
  ~AutoIndex() override;

  [[nodiscard]] std::string name() const override;

  /// Whether there have been searches, and all kinds of them now go to one backend.
  [[nodiscard]] bool is_settled() const;

  /// Records that this batch is about to run, and returns the backend that suits it.
  const Index& prepare(const Search& batch) const;

  /// The box tree, which is built if it is not there.
  [[nodiscard]] const box::Tree& box_tree() const;

 private:
  struct Route;

  [[nodiscard]] BatchPlan plan_batch(const Search& batch) const override;
  void answer(const Search& search) const override;
  bool count(std::span<const double> queries, SearchProfile& profile) const override;
  bool adapt(const Points& moved) override;

  /// The route for this kind of search, in calls of `batch` queries.
  Route& route_for(const Search& search, Size batch) const;
  /// Records a call that had no plan, and returns the route to take.
  Route& record_call(const Search& search) const;
  /// Counts its queries on their own route, and reviews that if it is due.
  void count_call(Route& route, const Search& search) const;
  /// The caller holds the lock.
  void review(Route& route, const Search& wanted, Size batch, Size coming, int threads) const;

  /// One for each goal or range of k, in small calls and in large ones.
  static constexpr Size kRoutes = 14;

  /// The queries that the caller announced, or 0.
  Size announced_;
  int threads_;
  Size refits_ = 0;
  /// In nanoseconds, or 0 for a candidate that has not been refitted.
  selection::ByCandidate<double> refit_times_{};
  mutable std::mutex mutex_;
  mutable selection::Engines engines_;
  std::array<MadeOnce<Route>, kRoutes> routes_;
  mutable std::atomic<selection::Candidate> last_used_ = selection::Candidate::brute;
};

}  // namespace quantree
