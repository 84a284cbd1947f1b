#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "cell_sums.hpp"
#include "quantree/quantization/evaluate.hpp"
#include "streams.hpp"
#include "threads.hpp"

namespace quantree {

/// Points that move, an index that follows them, and passes of samples through that index.
class Codebook {
 public:
  /// `factory` may be empty, and then `options` choose a built-in backend.
  Codebook(IndexOptions options, IndexFactory factory, int threads);

  /// Makes the index search `points`, by a refit or a new build. `searches` is how many will be
  /// made before the points move again, if that is known to be many.
  void set(const Points& points, Size searches = 0);

  [[nodiscard]] const Index& index() const { return *index_; }
  [[nodiscard]] Rows sites() const { return rows_of(index_->points()); }
  [[nodiscard]] const Threads& threads() const { return threads_; }
  [[nodiscard]] Size searches() const { return searches_; }
  [[nodiscard]] double search_seconds() const { return search_seconds_; }

  /// Accounts for searches made directly on index().
  void record(Size searches, double seconds);

  /// Assigns every sample to its cell, and adds the results to `total`. The stream is cut into
  /// shards by its length and the codebook's size alone. Each is summed into its own copy of
  /// `empty`, by add(tally, block number, assigned), and the copies are added in order. So no
  /// rounding depends on the threads.
  template <class Tally, class Add>
  void sweep(const Stream& stream, const Tally& empty, Tally& total, const Add& add) {
    std::vector<Tally> tallies(slots(stream));
    sweep_shards(
        stream, [&](Size slot) { tallies[slot] = empty; },
        [&](Size slot, Size block, const Assigned& assigned) {
          add(tallies[slot], block, assigned);
        },
        [&](Size slot) { total += tallies[slot]; });
  }

  CellSums cell_sums(const Stream& stream);

 private:
  [[nodiscard]] Size shard_blocks(const Stream& stream) const;
  [[nodiscard]] Size slots(const Stream& stream) const;
  void sweep_shards(const Stream& stream, const std::function<void(Size)>& open,
                    const std::function<void(Size, Size, const Assigned&)>& add,
                    const std::function<void(Size)>& close);

  IndexOptions options_;
  IndexFactory factory_;
  Threads threads_;
  std::unique_ptr<Index> index_;
  Size searches_ = 0;
  Size searches_at_build_ = 0;
  double search_seconds_ = 0;
};

}  // namespace quantree
