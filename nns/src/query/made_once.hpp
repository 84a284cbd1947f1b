#pragma once

#include <atomic>
#include <memory>

namespace quantree {

/// An object that is made at its first use, with no lock. If threads race to make it, the first to
/// finish wins, and the others throw theirs away.
template <class T>
class MadeOnce {
 public:
  MadeOnce() = default;
  ~MadeOnce() { reset(); }
  MadeOnce(const MadeOnce&) = delete;
  MadeOnce& operator=(const MadeOnce&) = delete;

  /// The arguments are those of T's constructor.
  template <class... Args>
  T& get(const Args&... args) const {
    T* present = object_;
    if (present != nullptr) return *present;
    auto own = std::make_unique<T>(args...);
    return object_.compare_exchange_strong(present, own.get()) ? *own.release() : *present;
  }

  /// Null if it has not been made.
  [[nodiscard]] T* find() const { return object_; }

  /// No other thread may be using it.
  void reset() { delete object_.exchange(nullptr); }

 private:
  mutable std::atomic<T*> object_ = nullptr;
};

}  // namespace quantree
