#pragma once

#include <functional>
#include <utility>

namespace quantree {

/// Lets a caller stop a long search, as Python does on Ctrl-C. While an object of this class lives,
/// the searches that its thread starts call its function from time to time, on that thread. The
/// function stops them by throwing. An empty one suspends the checks of an outer object.
class InterruptCheck {
 public:
  explicit InterruptCheck(std::function<void()> check)
      : check_(std::move(check)), outer_(std::exchange(innermost(), this)) {}
  ~InterruptCheck() { innermost() = outer_; }
  InterruptCheck(const InterruptCheck&) = delete;
  InterruptCheck& operator=(const InterruptCheck&) = delete;

  static void run() {
    if (innermost() != nullptr && innermost()->check_) innermost()->check_();
  }

 private:
  static const InterruptCheck*& innermost() {
    thread_local const InterruptCheck* object = nullptr;
    return object;
  }

  std::function<void()> check_;
  const InterruptCheck* outer_;
};

}  // namespace quantree
