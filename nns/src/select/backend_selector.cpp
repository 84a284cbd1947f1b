#include "select/backend_selector.hpp"

#include <optional>

#include "quantree/core/error.hpp"

namespace quantree::selection {
namespace {

/// A guess may be out by this factor.
constexpr double kDoubt = 3;
/// A trial may take this share of the time that the coming queries will.
constexpr double kTrialShare = 0.02;
/// Queries that take fewer nanoseconds than this in all are over before a trial could help them.
constexpr double kTooBriefToTime = 300'000;
/// A tree that no pilot vouches for is built only if the queries would take this many times as
/// long.
constexpr double kBlindMargin = 8;

}  // namespace

BackendSelector::BackendSelector(Engines& engines, Timings& timings, const Search& wanted,
                                 Size batch, Size coming)
    : engines_(engines),
      timings_(timings),
      workload_{engines.points().size(), engines.points().dim(), wanted.k(), batch},
      trials_(wanted, batch),
      coming_(static_cast<double>(coming)) {
  for (const Candidate candidate : kCandidates) {
    if (!timings_[candidate].is_measured && suits(candidate, workload_))
      timings_[candidate].time = guess_query_time(candidate, workload_);
  }
}

Candidate BackendSelector::choose(int threads, bool moving) {
  while (true) {
    std::optional<Candidate> best;
    double best_profit = 0;
    for (const Candidate candidate : kCandidates) {
      // The first refit would undo the tuning.
      if (!suits(candidate, workload_) || is_open(candidate) ||
          (moving && candidate == Candidate::tuned_qtree))
        continue;
      if (const double profit = profit_of(candidate); profit > best_profit)
        std::tie(best, best_profit) = std::pair(candidate, profit);
    }
    if (!best) break;
    try {
      engines_.require(*best, static_cast<Size>(coming_), threads);
      timings_[*best].is_measured = false;
    } catch (const std::bad_alloc&) {
      timings_[*best] = {kInfinity, true};  // The scan can answer alone, so this is no error.
    } catch (const InputError&) {
      timings_[*best] = {kInfinity, true};
    }
  }
  measure_close_rivals();
  return fastest();
}

/// The scan needs no build, so it is always open.
bool BackendSelector::is_open(Candidate candidate) const {
  return candidate == Candidate::brute ||
         (engines_.find(candidate) != nullptr && suits(candidate, workload_));
}

Candidate BackendSelector::fastest() const {
  return std::ranges::min(kCandidates, {}, [&](Candidate candidate) {
    return is_open(candidate) ? timings_[candidate].total() : kInfinity;
  });
}

double BackendSelector::trial_budget() const {
  return kTrialShare * coming_ * timings_[fastest()].total();
}

double BackendSelector::profit_of(Candidate candidate) {
  const double cost = guess_build_time(candidate, workload_.size, workload_.dim);
  const auto present = [&] { return coming_ * timings_[fastest()].total(); };
  const auto profit = [&] { return present() - coming_ * timings_[candidate].total() - cost; };
  const bool is_sure = candidate == Candidate::box && workload_.dim <= kFewDims;
  if (is_sure && profit() > cost / 2) return profit();
  // The box tree comes first where it is sure to pay, and the others must then beat that.
  if (!is_sure && workload_.dim <= kFewDims && !is_open(Candidate::box) &&
      profit_of(Candidate::box) > 0)
    return -1;
  if (!timings_[fastest()].is_measured) {
    if (kDoubt * present() < cost) return -1;
    measure(fastest());
  }
  if (present() < cost) return -1;
  if (!is_sure && !timings_[candidate].is_measured) forecast(candidate);
  return profit();
}

/// Estimates the time of a tree that has not been built.
void BackendSelector::forecast(Candidate candidate) {
  Timing& timing = timings_[candidate];
  const Timing& box = timings_[Candidate::box];
  const double present = timings_[fastest()].total();
  const double cost = guess_build_time(candidate, workload_.size, workload_.dim);
  if (is_qtree(candidate) && (box.is_measured || is_open(Candidate::box))) {
    // The data are about as much harder than Gaussian ones for one tree as for the other.
    if (!box.is_measured) measure(Candidate::box);
    timing.time = guess_query_time(candidate, workload_) * box.time /
                  guess_query_time(Candidate::box, workload_);
  } else if (workload_.size >= Trials::kMinForPilot) {
    const double pilot_cost = guess_build_time(
        candidate, std::max(workload_.size / 16, Trials::kMinForPilot / 4), workload_.dim);
    if (kBlindMargin * pilot_cost > coming_ * present) {
      timing.time = present;
      return;
    }
    timing.time = trials_.tree_time(candidate, engines_.points(), trial_budget());
    timing.is_measured = true;
  } else {
    timing.time = coming_ * present > kBlindMargin * cost ? std::min(timing.time, 0.8 * present)
                  : candidate == Candidate::projected     ? present
                                                          : timing.time;
  }
}

void BackendSelector::measure(Candidate candidate) {
  // A scan reaches its speed only on a batch of this many queries.
  constexpr double kFullBatch = 256;
  Timing& timing = timings_[candidate];
  const double budget = trial_budget();
  if (budget < kTrialShare * kTooBriefToTime) return;
  if (candidate == Candidate::brute && workload_.size >= 2 * Trials::kMinForPilot &&
      budget < kFullBatch * timing.time) {
    timing.time = trials_.scan_time(engines_.points());
  } else {
    timing.time = trials_.time(engines_.require(candidate, 0, 1), timing.time, budget);
  }
  timing.is_measured = true;
}

/// A tree in many dimensions may be far faster than its guess, so it is always a rival.
void BackendSelector::measure_close_rivals() {
  for (const Candidate candidate : kCandidates) {
    if (candidate == Candidate::brute || !is_open(candidate)) continue;
    if (workload_.dim > kFewDims && !timings_[candidate].is_measured) measure(candidate);
  }
  const Candidate leader = fastest();
  for (const Candidate candidate : kCandidates) {
    if (candidate == leader || !is_open(candidate) ||
        timings_[candidate].total() > kDoubt * timings_[leader].total())
      continue;
    if (!timings_[leader].is_measured) measure(leader);
    if (!timings_[candidate].is_measured) measure(candidate);
  }
}

}  // namespace quantree::selection
