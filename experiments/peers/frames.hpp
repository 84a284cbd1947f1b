#pragma once

// A run of frames on a changing map in three dimensions, which both bridges play in the same way.

#include <chrono>
#include <cstdint>
#include <span>

/// The map begins with the first `initial` points. Each frame then asks for the k nearest to the
/// next `step` points, adds those, and removes as many by their numbers, if there are `removals`.
struct Frames {
  const double* points;
  const std::int64_t* removals;
  std::int64_t initial;
  std::int64_t step;
  std::int64_t count;
  std::int64_t k;
  /// The sum of the squared distances to the k-th neighbours, by which the answers are compared.
  double total;
  /// The time of the frames, without that of the first build.
  double seconds;
};

template <class Map>
void play(Frames& frames, Map& map) {
  map.add(0, frames.initial);
  const auto start = std::chrono::steady_clock::now();
  frames.total = 0;
  for (std::int64_t frame = 0; frame < frames.count; ++frame) {
    const std::int64_t first = frames.initial + frame * frames.step;
    frames.total += map.query(first, frames.step);
    map.add(first, frames.step);
    if (frames.removals != nullptr)
      map.remove(std::span(frames.removals + frame * frames.step, frames.step));
  }
  frames.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}
