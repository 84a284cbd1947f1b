#include "assign/moving_index.hpp"

#include "backend_table.hpp"

namespace quantree {
namespace {

/// Searches per point between builds. A build costs about as much as ten searches per point.
constexpr Size kSearchesPerBuild = 800;
/// The searches per point that an index is built for, when the points will move again soon.
constexpr Size kSearchesPerStep = 48;

}  // namespace

MovingIndex MovingIndex::sibling() const {
  MovingIndex other(options_, factory_);
  other.options_.threads = 1;
  other.memory_ = memory_;
  return other;
}

std::string MovingIndex::backend() const {
  return settled_backend(*index_) == "auto" && !backend_before_.empty() ? backend_before_
                                                                        : index_->name();
}

void MovingIndex::discard() {
  if (index_) backend_before_ = backend();
  if (index_ && on_trial_) memory_->record(*on_trial_, settled_backend(*index_));
  index_.reset();
  on_trial_.reset();
}

void MovingIndex::follow(const Points& points, Size searches_so_far, Size coming, Size k) {
  const Size lifetime = kSearchesPerBuild * points.rows();
  if (size() == points.rows()) {
    if (coming < lifetime && index_->points() == points) return;
    if (searches_so_far - searches_at_build_ + coming < lifetime && index_->refit(points)) return;
  }
  const Size expected = std::max(coming, kSearchesPerStep * points.rows());
  discard();
  IndexOptions options = options_;
  if (!factory_ && options.backend == "auto") {
    const BackendMemory::Task task{points.rows(), expected, k};
    options.backend = memory_->recall(task);
    if (options.backend == "auto") on_trial_ = task;
  }
  index_ = factory_ ? factory_(points) : make_index_for(points, options, expected);
  if (!index_ || index_->size() != points.rows() || index_->dim() != points.cols())
    refuse("the index factory did not return an index of the points it was given");
  searches_at_build_ = searches_so_far;
}

}  // namespace quantree
