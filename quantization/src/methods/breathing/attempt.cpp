#include "methods/breathing/attempt.hpp"

#include <cmath>
#include <numeric>

namespace quantree {
namespace {

/// An attempt needs only to be told from the others, so its descent ends at this gain.
constexpr double kMinGainOfAttempt = 1e-3;

}  // namespace

Attempt::Attempt(Clusters clusters, const BreathingPlan& plan, Random random)
    : clusters_(std::move(clusters)),
      plan_(&plan),
      random_(random),
      all_rows_(clusters_.labels().size()) {
  std::iota(all_rows_.begin(), all_rows_.end(), 0);
}

void Attempt::start(bool on_all_rows) {
  constexpr Size kFirstCells = 4;
  constexpr Size kPassesOnSample = 3;
  const std::vector<std::int32_t> rows = on_all_rows ? all_rows_ : draw_sample();
  const Size most = plan_->size == 1 ? 1 : plan_->capacity;
  clusters_.seed_among(rows);
  while (clusters_.size() < most &&
         clusters_.add_cells(
             std::min(most - clusters_.size(), std::max(kFirstCells, clusters_.size())), random_))
    pass(rows);
  if (rows.size() < all_rows_.size()) {
    // The sample may have too few distinct rows with weight.
    if (clusters_.size() == 0) return start(true);
    merge(rows);
    for (Size passes = 0; passes < kPassesOnSample && pass(rows) > 0;) ++passes;
    pass(all_rows_);
  }
  while (clusters_.size() < plan_->size &&
         clusters_.add_cells(plan_->size - clusters_.size(), random_))
    pass(all_rows_);
  merge(all_rows_);
  descend(kMinGainOfAttempt);
}

void Attempt::cycle() {
  // A few cells mend a local fault, and many rearrange the whole, so the number varies.
  const double most = 0.4 * static_cast<double>(plan_->size) + 4;
  const Size added = std::lround(most * std::pow(0.2, random_.uniform()));
  if (!clusters_.add_cells(std::min(added, plan_->capacity - clusters_.size()), random_)) return;
  pass(all_rows_);
  merge(all_rows_);
  descend(kMinGainOfAttempt);
}

// Only rows near a boundary are likely to move, so each pass over all the rows is followed by some
// over those alone.
void Attempt::descend(double min_gain) {
  constexpr Size kMaxRoundsOfPasses = 100;
  constexpr double kBoundaryShare = 0.15;
  constexpr Size kMaxBoundaryPasses = 4;
  for (descent_length_ = 1; descent_length_ < kMaxRoundsOfPasses; ++descent_length_) {
    const double before = clusters_.cost();
    if (pass(all_rows_) == 0) return;
    const std::vector<std::int32_t> boundary = clusters_.boundary_rows(kBoundaryShare);
    for (Size passes = 0;
         passes < kMaxBoundaryPasses && pass(boundary) > std::ssize(boundary) / 256;)
      ++passes;
    if (!(clusters_.cost() < before * (1 - min_gain))) return;
  }
}

std::vector<std::int32_t> Attempt::draw_sample() {
  const Size count = 100 + 24 * plan_->size;
  const Size stretch = std::ssize(all_rows_) / count;
  if (stretch < 2) return all_rows_;
  std::vector<std::int32_t> rows(count);
  for (Size i = 0; i < count; ++i) {
    const auto within = static_cast<Size>(random_.uniform() * static_cast<double>(stretch));
    rows[i] = all_rows_[std::ssize(all_rows_) * i / count + within];
  }
  return rows;
}

void Attempt::count_work(Size rows) {
  work_ += static_cast<double>(rows) *
           (plan_->row_work + plan_->cell_work * static_cast<double>(clusters_.size()));
}

Size Attempt::pass(std::span<const std::int32_t> rows) {
  count_work(std::ssize(rows));
  return clusters_.pass(rows);
}

void Attempt::merge(std::span<const std::int32_t> rows) {
  if (clusters_.size() <= plan_->size) return;
  pass(rows);
  count_work(std::ssize(rows) / 2);
  const double before = clusters_.cost();
  clusters_.merge_down_to(plan_->size);
  if (before < clusters_.cost()) merging_loss_ = 1 - before / clusters_.cost();
}

}  // namespace quantree
