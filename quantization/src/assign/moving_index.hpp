#pragma once

#include <optional>

#include "assign/backend_memory.hpp"
#include "quantree/quantization/evaluate.hpp"

namespace quantree {

/// An index of points that keep moving, as those of an optimiser do. After a small move it keeps
/// its tree, and only refits it to the new coordinates. A refitted tree slowly loses its shape, so
/// it is built anew once it has served enough searches.
class MovingIndex {
 public:
  /// `factory` may be empty, and then `options` choose a built-in backend.
  MovingIndex(IndexOptions options, IndexFactory factory)
      : options_(std::move(options)), factory_(std::move(factory)) {}

  /// An empty index of the same backend, which is built on one thread.
  [[nodiscard]] MovingIndex sibling() const;

  /// Makes the index search `points`. `searches_so_far` counts all that it has served. `coming` is
  /// how many will be made before the points move again, or 0 if those are few, and `k` is their
  /// number of neighbours.
  void follow(const Points& points, Size searches_so_far, Size coming, Size k);
  /// Drops the tree, so that the next call of follow() builds one.
  void discard();

  [[nodiscard]] const IndexOptions& options() const { return options_; }
  [[nodiscard]] const Index& operator*() const { return *index_; }
  /// The name of the backend. If "auto" has settled on none yet, it is that of the index before.
  [[nodiscard]] std::string backend() const;
  /// The number of points, which is 0 before the first call of follow().
  [[nodiscard]] Size size() const { return index_ ? index_->size() : 0; }

 private:
  IndexOptions options_;
  IndexFactory factory_;
  std::unique_ptr<Index> index_;
  Size searches_at_build_ = 0;
  std::string backend_before_;
  /// Siblings share it.
  std::shared_ptr<BackendMemory> memory_ = std::make_shared<BackendMemory>();
  /// The task of the index, if that is still choosing its backend.
  std::optional<BackendMemory::Task> on_trial_;
};

}  // namespace quantree
