// Parallel loops, on oneTBB. A team that is smaller than the machine has a task arena of its own,
// which limits how many threads join its loops.

#include "threads.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <unistd.h>

#include <cmath>
#include <future>

#include "checks.hpp"
#include "platform.hpp"

namespace quantree {

namespace {

/// Whether this process is a fork of the one that first called this function. oneTBB does not
/// survive fork(), which Python's multiprocessing uses, so such a child runs on one thread.
bool is_forked_child() {
  static const pid_t first = getpid();
  return getpid() != first;
}

#ifdef __SANITIZE_THREAD__
constexpr bool kUnderThreadSanitizer = true;
#else
constexpr bool kUnderThreadSanitizer = false;
#endif

/// Runs a loop on two plain threads, for builds with ThreadSanitizer. That tool cannot see how the
/// prebuilt oneTBB synchronises its threads, and would report a race in every loop.
void for_each_without_tbb(Size count, const std::function<void(Size)>& body) {
  const auto every_other = [&](Size first) {
    for (Size i = first; i < count; i += 2) body(i);
  };
  auto odd = std::async(std::launch::async, every_other, 1);
  every_other(0);
  odd.get();
}

/// Runs a loop in an isolated context. By default oneTBB ties a nested loop to the outer one, which
/// may be ours or a user's. An exception in another task of the outer loop would then cancel this
/// one, and it would return half done without any error.
void for_each_with_tbb(Size count, const std::function<void(Size)>& body) {
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::parallel_for(Size{0}, count, body, context);
}

}  // namespace

struct Threads::Arena : tbb::task_arena {
  using tbb::task_arena::task_arena;
};

Threads::Threads(int count) : count_(count) {
  if (count < 0) refuse("the number of threads must be positive, or 0 for all, not {}", count);
  if (count != 1 && is_forked_child()) count_ = 1;
  if (count_ == 1) return;
  const int cores = tbb::info::default_concurrency();
  const auto allowed = static_cast<int>(std::min<double>(cores, std::ceil(core_limit())));
  count_ = count == 0 ? allowed : std::min(count, allowed);
  if (count_ > 1 && count_ < cores) arena_ = std::make_unique<Arena>(count_);
}

Threads::~Threads() = default;

void Threads::isolate(const std::function<void()>& body) {
  kUnderThreadSanitizer || is_forked_child() ? body() : tbb::this_task_arena::isolate(body);
}

void Threads::for_each(Size count, const std::function<void(Size)>& body) const {
  if (count_ == 1 || count <= 1) {
    for (Size i = 0; i < count; ++i) body(i);
  } else if (kUnderThreadSanitizer) {
    for_each_without_tbb(count, body);
  } else if (arena_) {
    arena_->execute([&] { for_each_with_tbb(count, body); });
  } else {
    for_each_with_tbb(count, body);
  }
}

}  // namespace quantree
