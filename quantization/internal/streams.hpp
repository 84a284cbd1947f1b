#pragma once

// Samples come in numbered blocks, and a block depends only on its number. So threads may take
// them in any order, and a fixed sample can be drawn again instead of being stored.

#include <cstdint>
#include <functional>
#include <vector>

#include "quantree/quantization/source.hpp"
#include "threads.hpp"

namespace quantree {

constexpr Size kBlockSize = 256;

/// One block of samples. `points` refers either to a table's own rows, or to `storage`.
struct Block {
  Rows points;
  const double* weights = nullptr;  ///< Null when all are 1.
  std::vector<double> storage;
};

/// Some samples, which can be fetched a block at a time, from any thread.
struct Stream {
  Size samples = 0;
  std::function<void(Size number, Block&)> fetch;
  /// A pass over the stream is cut into shards, each of which one thread sums. A caller whose sums
  /// take much memory raises this, so that fewer have to be cleared and added.
  Size min_shard_blocks = 1;
  /// The table whose rows the samples are, if they are all of its rows.
  const Data* table = nullptr;

  [[nodiscard]] Size blocks() const { return ceil_div(samples, kBlockSize); }
};

/// What random numbers are for. Each purpose has its own, so none sees the draws of another.
enum class Purpose : std::uint64_t {
  start,
  training,
  evaluation,
  splitting,
  comparison,
  batches,
  transitions,
  stopping,
  tracing
};

/// A seed of its own for each purpose and round.
std::uint64_t seed_for(std::uint64_t seed, Purpose purpose, Size round = 0);

/// The streams below refer to their source, which must outlive them.
Stream random_draws(const Source& source, Size samples, std::uint64_t seed);

/// Weighted, randomly shifted Sobol points where the source offers them, and else random_draws.
Stream quasi_random_draws(const Source& source, Size samples, std::uint64_t seed);

Stream all_rows(const Data& data);

/// Draws all the samples of a stream, and keeps them as a table.
Data table_of(const Stream& stream, Size dim, const Threads& threads);

/// The same samples, for a caller that will make many passes over them. They are drawn once and
/// kept, unless they would take too much memory.
Stream kept_if_small(const Stream& stream, Size dim, const Threads& threads);

}  // namespace quantree
