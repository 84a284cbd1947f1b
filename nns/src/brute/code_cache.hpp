#pragma once

#include <array>
#include <atomic>
#include <optional>

#include "brute/codes.hpp"

namespace quantree::brute {

/// Decides which codes of a table are worth keeping between searches, and makes them when they are
/// first wanted. Any number of threads may use it at once, and none waits for another.
///
/// - A small table keeps fine codes.
/// - A large one keeps none for large batches, whose scans round each chunk as they get there. That
///   costs as much as a few dozen queries, and no memory.
/// - Small batches on a large table wait for memory, so they get coarse codes. If those prove too
///   coarse for the data, fine ones follow.
class CodeCache {
 public:
  /// A table of up to so many coordinates is small.
  static constexpr Size kSmallTable = Size{1} << 21;

  explicit CodeCache(AnyRows points) : frame_(points) {}

  [[nodiscard]] const CodeFrame& frame() const { return frame_; }

  /// The codes for a scan of so many queries, or null if it is to make its own.
  const Codes* codes_for(AnyRows points, Size queries, int threads);

  /// Records that a scan of coarse codes left too many points to be measured.
  void reject_coarse() { wants_fine_ = true; }

 private:
  struct Slot {
    std::atomic<bool> claimed = false;
    std::atomic<bool> ready = false;
    std::optional<Codes> codes;
  };

  const Codes* made(CodeWidth width, AnyRows points, int threads);

  CodeFrame frame_;
  std::array<Slot, 2> slots_;
  std::atomic<bool> wants_fine_ = false;
  /// The scans so far that coarse codes would have been faster for.
  std::atomic<int> modest_scans_ = 0;
};

}  // namespace quantree::brute
