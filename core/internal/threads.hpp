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

 private:
  struct Arena;
  int count_;
  std::unique_ptr<Arena> arena_;
};

}  // namespace quantree
