#pragma once

#include <algorithm>
#include <mutex>
#include <string>
#include <vector>

#include "quantree/core/size.hpp"

namespace quantree {

/// Remembers which backend "auto" came to prefer for a task, so that the next few indexes for much
/// the same task can be built on it at once, with no trials. Any thread may use it.
class BackendMemory {
 public:
  /// So many searches for k neighbours among `size` points.
  struct Task {
    Size size;
    Size searches;
    Size k;

    [[nodiscard]] bool is_like(const Task& other) const {
      const auto [least_size, most_size] = std::minmax(size, other.size);
      const auto [least, most] = std::minmax(searches, other.searches);
      return k == other.k && 4 * most_size <= 5 * least_size && most / 4 <= least;
    }
  };

  /// The backend to build. It is "auto" if none is known, or if it is time to measure again.
  std::string recall(const Task& task) {
    const std::scoped_lock lock(mutex_);
    const auto known = find(task);
    return known != choices_.end() && --known->uses_left >= 0 ? known->backend : "auto";
  }

  /// A choice that is confirmed is trusted for longer. One that a busy machine has spoilt soon
  /// goes.
  void record(const Task& task, const std::string& backend) {
    constexpr Size kFirstUses = 2;
    constexpr Size kMaxUses = 128;
    const std::scoped_lock lock(mutex_);
    auto known = find(task);
    if (known == choices_.end()) known = choices_.insert(known, {task, "", 0, 0});
    const Size uses = known->backend == backend ? std::min(4 * known->uses, kMaxUses) : kFirstUses;
    *known = {task, backend, uses, uses};
  }

 private:
  struct Choice {
    Task task;
    std::string backend;
    Size uses;
    Size uses_left;
  };

  std::vector<Choice>::iterator find(const Task& task) {
    return std::ranges::find_if(choices_,
                                [&](const Choice& one) { return one.task.is_like(task); });
  }

  std::mutex mutex_;
  std::vector<Choice> choices_;
};

}  // namespace quantree
