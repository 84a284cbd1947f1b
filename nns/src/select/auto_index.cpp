#include "select/auto_index.hpp"

#include <bit>

#include "box/box_index.hpp"
#include "interrupt.hpp"
#include "stopwatch.hpp"

namespace quantree {

using selection::Candidate;
using selection::kSmallCall;

struct AutoIndex::Route {
  std::atomic<Candidate> candidate = Candidate::brute;
  /// Its nanoseconds for a query.
  std::atomic<double> expected = kInfinity;
  /// The queries so far, and how many make the next review due.
  std::atomic<Size> seen = 0;
  std::atomic<Size> review_at = 0;

  // The lock guards the rest.
  selection::Timings timings{};
  Size seen_when_measured = 0;
  /// The last few queries before a review, if they came in small calls.
  std::vector<double> recent;

  void forget_measurements() {
    for (selection::Timing& timing : timings) timing.basis = selection::Timing::Basis::guess;
    seen_when_measured = seen;
  }
};

namespace {

constexpr Size kNever = std::numeric_limits<Size>::max();

/// A backend that fails here is dropped, so that a refit of all of them is never left half done.
bool try_to_adapt(Index& engine, const Points& moved) {
  try {
    return IndexAccess::adapt(engine, moved);
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace

AutoIndex::AutoIndex(const SharedPoints& source, const IndexOptions& options)
    : PlannedIndex(source),
      announced_(options.expected_queries == IndexOptions().expected_queries
                     ? 0
                     : std::min(options.expected_queries, Size{1} << 50)),
      threads_(options.threads),
      engines_(source, options) {
  engines_.require(Candidate::brute, 0, 1);
}

AutoIndex::~AutoIndex() = default;

std::string AutoIndex::name() const {
  return engines_.find(last_used_)->name();
}

std::string settled_backend(const Index& index) {
  const auto* automatic = dynamic_cast<const AutoIndex*>(&index);
  return automatic == nullptr || automatic->is_settled() ? index.name() : "auto";
}

bool AutoIndex::is_settled() const {
  bool has_answered = false;
  for (const MadeOnce<Route>& slot : routes_) {
    const Route* route = slot.find();
    if (route == nullptr || route->expected == kInfinity) continue;
    if (route->candidate != last_used_) return false;
    has_answered = true;
  }
  return has_answered;
}

AutoIndex::Route& AutoIndex::route_for(const Search& search, Size batch) const {
  // The ranges of k are 1, 2 to 4, 5 to 16, 17 to 64, and all above.
  const Size kind =
      search.goal == Search::Goal::nearest
          ? 2 + std::min<Size>(4,
                               (std::bit_width(static_cast<std::uint64_t>(search.k() - 1)) + 1) / 2)
          : static_cast<Size>(search.goal == Search::Goal::counts);
  return routes_.at(2 * kind + (batch < kSmallCall ? 0 : 1)).get();
}

void AutoIndex::review(Route& route, const Search& wanted, Size batch, Size coming,
                       int threads) const {
  // The queries may have changed by the time that there have been so many times as many.
  constexpr Size kMeasurementLife = 8;
  // Smaller tables of floats are not worth freeing, since a scan would have to restore them.
  constexpr Size kLargeTable = 1 << 16;
  const Size seen = route.seen;
  if (seen > kMeasurementLife * std::max(route.seen_when_measured, announced_))
    route.forget_measurements();
  // A review that is not due concerns only the queries in hand, and so spends little on trials.
  // Otherwise as many are expected as have come, and whoever makes a small call will make more.
  const bool is_due = seen > route.review_at;
  if (is_due) coming = std::max({coming, seen, announced_ > 0 ? announced_ : kSmallCall});
  for (const Candidate candidate : selection::kCandidates) {
    const double refit = refit_times_[candidate] > 0 ? refit_times_[candidate]
                                                     : guess_refit_time(candidate, size(), dim());
    route.timings[candidate].upkeep =
        refit * static_cast<double>(refits_) / static_cast<double>(seen);
  }
  Candidate chosen{};
  const InterruptCheck suspended({});
  Threads::isolate([&] {
    chosen = selection::BackendSelector(engines_, route.timings, wanted, batch, coming, threads)
                 .choose(refits_ > 0);
  });
  route.expected = route.timings[chosen].time;
  route.candidate = chosen;
  const bool is_box = chosen == Candidate::box;
  // No other backend can take small calls from this one, so they need not be counted any more.
  const bool is_final = is_box && batch < kSmallCall && dim() <= selection::kFewDims;
  if (is_due) route.review_at = is_final ? kNever : seen + coming;
  if (is_box && size() >= kLargeTable)
    static_cast<const BoxIndex*>(engines_.find(chosen))->release_rows();
}

const Index& AutoIndex::prepare(const Search& batch) const {
  // A batch of so many nanoseconds is worth fresh trials, since its queries may be of another sort.
  constexpr double kLongBatch = 2e7;
  const Size count = batch.queries.count;
  Route& route = route_for(batch, count);
  if (count < kSmallCall) {
    count_call(route, batch);
  } else {
    const bool is_long = static_cast<double>(count) * route.expected > kLongBatch;
    route.seen += count;
    if (route.seen > route.review_at || is_long) {
      const std::scoped_lock lock(mutex_);
      if (is_long) route.forget_measurements();
      Search planned = batch;
      planned.batch = count;
      review(route, planned, count, count, batch.threads);
    }
  }
  // A needless store would slow other threads.
  const Candidate candidate = route.candidate;
  if (last_used_ != candidate) last_used_ = candidate;
  return *engines_.find(candidate);
}

AutoIndex::Route& AutoIndex::record_call(const Search& search) const {
  const Size count = search.queries.count;
  Route& route = route_for(search, count);
  if (count < kSmallCall && announced_ > 0 && route.review_at == 0) {
    // The short last blocks of an optimiser's passes do not deserve a backend of their own.
    constexpr Size kRare = 16;
    Route& usual = route_for(search, kSmallCall);
    if (kRare * (route.seen + count) < usual.seen) {
      route.seen += count;
      return usual;
    }
  }
  count_call(route, search);
  return route;
}

void AutoIndex::count_call(Route& route, const Search& search) const {
  constexpr Size kRecent = 16;
  if (route.review_at == kNever) return;
  const Size count = search.queries.count;
  const Size seen = route.seen += count;
  if (seen + kRecent <= route.review_at) return;
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock) return;
  Rows sample = search.queries;
  if (count < kRecent) {
    route.recent.insert(route.recent.end(), sample.flat().begin(), sample.flat().end());
    sample = rows_of(route.recent, dim());
  }
  if (seen <= route.review_at) return;
  review(route, search.of(sample), count, count, search.threads == 1 ? threads_ : search.threads);
  route.recent.clear();
}

BatchPlan AutoIndex::plan_batch(const Search& batch) const {
  constexpr Size kValuesInCache = 100'000;
  const Index& engine = prepare(batch);
  BatchPlan plan = IndexAccess::plan(engine, batch);
  // The order that suits the box tree helps a qtree too, unless that fits in the cache.
  const Index* boxes = engines_.find(Candidate::box);
  if (boxes != nullptr && size() * dim() >= kValuesInCache && dim() > 3 && engine.name() == "qtree")
    plan.order = IndexAccess::plan(*boxes, batch).order;
  plan.engine = this;
  return plan;
}

void AutoIndex::answer(const Search& search) const {
  // A block is a surprise if it takes so many times as long as expected, and so many nanoseconds.
  constexpr double kSurprise = 6;
  constexpr double kLongBlock = 500'000;
  const Size count = search.queries.count;
  if (count == 0) return;
  Route& route = search.batch > 0 ? route_for(search, search.batch) : record_call(search);
  const Candidate candidate = route.candidate;
  if (last_used_ != candidate) last_used_ = candidate;
  const Index& engine = *engines_.find(candidate);
  if (count < kSmallCall) return IndexAccess::answer(engine, search);

  const Stopwatch watch;
  IndexAccess::answer(engine, search);
  const double elapsed = 1e9 * watch.seconds();
  const double each = elapsed / static_cast<double>(count);
  if (elapsed < kLongBlock || each < kSurprise * route.expected || count == search.batch) return;
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock || route.candidate != candidate) return;
  // Only this block is known to be slow, so only a part of its batch is taken to be like it.
  route.forget_measurements();
  review(route, search, count, std::max(count, search.batch / 4), 1);
  if (route.candidate == candidate) route.expected = std::max(route.expected.load(), each / 2);
}

const box::Tree& AutoIndex::box_tree() const {
  if (engines_.find(Candidate::box) == nullptr) {
    const std::scoped_lock lock(mutex_);
    Threads::isolate([&] { engines_.require(Candidate::box, 0, 1); });
  }
  return static_cast<const BoxIndex*>(engines_.find(Candidate::box))->tree();
}

bool AutoIndex::count(std::span<const double> queries, SearchProfile& profile) const {
  return IndexAccess::count(*engines_.find(last_used_), rows_of(queries, dim()), profile);
}

// Only the backends that a route uses are refitted, and the time that takes counts against them.
bool AutoIndex::adapt(const Points& moved) {
  selection::ByCandidate<bool> is_used{};
  is_used[Candidate::brute] = true;
  for (const MadeOnce<Route>& slot : routes_) {
    if (const Route* route = slot.find()) is_used[route->candidate] = true;
  }
  for (const Candidate candidate : selection::kCandidates) {
    double& known = refit_times_[candidate];
    const Stopwatch watch;
    if (!is_used[candidate]) {
      engines_.drop(candidate);
    } else if (try_to_adapt(*engines_.find(candidate), moved)) {
      // Whatever disturbs a refit slows it, so the quickest counts.
      known = std::min(known > 0 ? known : kInfinity, 1e9 * watch.seconds());
    } else {
      engines_.drop(candidate);
      known = guess_build_time(candidate, size(), dim());
    }
  }
  for (const MadeOnce<Route>& slot : routes_) {
    Route* route = slot.find();
    if (route == nullptr) continue;
    const bool is_lost = engines_.find(route->candidate) == nullptr;
    if (is_lost) route->candidate = Candidate::brute;
    // The second refit is the first that tells how often they come.
    if (is_lost || refits_ == 1) route->review_at = std::min<Size>(route->review_at, 1);
  }
  if (engines_.find(last_used_) == nullptr) last_used_ = Candidate::brute;
  ++refits_;
  return true;
}

}  // namespace quantree
