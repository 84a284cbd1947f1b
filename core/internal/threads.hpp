#pragma once

#include <algorithm>
#include <functional>
#include <memory>

#include "rows.hpp"

namespace quantree {

/// A team of threads that runs loops. Loops may nest.
class Threads {
 public:
  /// 0 means every core. More threads than cores are not started.
  explicit Threads(int count);
  ~Threads();
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;

  [[nodiscard]] int count() const { return count_; }

  /// Calls body(i) for i in [0, count), in any order, and rethrows the first exception.
  void for_each(Size count, const std::function<void(Size)>& body) const;

  /// Calls body(begin, end) on consecutive ranges of at most `grain` that cover [0, count).
  template <class Body>
  void for_ranges(Size count, Size grain, const Body& body) const {
    for_each(ceil_div(count, grain),
             [&](Size i) { body(i * grain, std::min(count, (i + 1) * grain)); });
  }

  /// Calls body(). While its loops wait, the calling thread takes no task from any other loop. So
  /// body() may hold a lock that such a task could ask for.
  static void isolate(const std::function<void()>& body);

 private:
  struct Arena;
  int count_;
  std::unique_ptr<Arena> arena_;
};

/// Calls body(begin, end) on ranges that cover [0, count), for a body that does little with each
/// item. It starts no thread unless there are very many.
template <class Body>
void for_large_ranges(Size count, int threads, const Body& body) {
  constexpr Size kGrain = 1 << 15;
  count <= kGrain ? body(0, count) : Threads(threads).for_ranges(count, kGrain, body);
}

}  // namespace quantree
