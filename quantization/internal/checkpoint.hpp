#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <variant>

#include "quantree/core/points.hpp"

namespace quantree {

/// A file numbers these types by their place here, so add only at the end.
using SavedValue = std::variant<std::int64_t, double, std::string, Points>;

/// All that a run needs in order to go on, by name.
using SavedRun = std::map<std::string, SavedValue>;

struct Checkpoint {
  /// A run shows a checkpoint at every step and few are kept, so it is put together only on demand.
  std::function<SavedRun()> contents;
};

inline Checkpoint checkpoint_of(SavedRun saved) {
  return {[saved = std::move(saved)] { return saved; }};
}

/// The hash of the problem in a run of format 1. Only such a run has it.
constexpr const char* kFormat1Problem = "format_1_problem";

}  // namespace quantree
