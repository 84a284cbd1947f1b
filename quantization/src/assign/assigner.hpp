#pragma once

#include "assign/assignment_rule.hpp"
#include "assign/moving_index.hpp"
#include "assign/search_meter.hpp"
#include "cell_sums.hpp"
#include "executor.hpp"

namespace quantree {

/// The blocks of a stream from `begin` up to `end`, which one thread sums by itself.
struct Shard {
  Size begin;
  Size end;
};

/// Passes samples through an index of the points, and gives each its cell.
///
/// A pass cuts its stream into shards, by the length of the stream and the number of points alone.
/// Each shard is summed by itself, and the sums are added in order. So no rounding depends on the
/// threads or the ranks.
class Assigner {
 public:
  /// `factory` may be empty, and then `options` choose a built-in backend.
  Assigner(Executor executor, IndexOptions options, IndexFactory factory = {})
      : executor_(std::move(executor)), index_(std::move(options), std::move(factory)) {}

  /// Another assigner on the same backend, for a task that has points of its own.
  [[nodiscard]] Assigner sibling(Executor executor) const {
    return {std::move(executor), index_.sibling()};
  }

  /// Makes the passes use `points`, which have moved a little or not at all. `searches` is how many
  /// will be made before they move again, if that is known to be many, and `k` their neighbours.
  void move_to(const Points& points, Size searches = 0, Size k = 1);
  /// The same, for points that have moved far, and so would spoil a refitted tree.
  void jump_to(const Points& points, Size searches, Size k = 1);

  [[nodiscard]] const Index& index() const { return *index_; }
  [[nodiscard]] std::string backend() const { return index_.backend(); }
  /// The points, which are the sites of the cells.
  [[nodiscard]] Rows sites() const { return rows_of(index().points()); }
  [[nodiscard]] const Executor& executor() const { return executor_; }
  /// The options that choose the built-in backend.
  [[nodiscard]] const IndexOptions& index_options() const { return index_.options(); }
  [[nodiscard]] SearchMeter& meter() { return meter_; }

  /// Assigns every sample, and returns their sums. Each shard starts from a copy of `zero`, and
  /// add(sums, block number, assigned) adds a block to it. `Sums` needs +=, and a member numbers()
  /// that lists all that it holds, for the ranks to exchange.
  template <class Sums, class Add>
  Sums accumulate(const Stream& stream, const Sums& zero, const Add& add,
                  AssignmentRule& rule = nearest_assignment()) {
    Sums total = zero;
    std::vector<Sums> slots(executor_.slots(count_shards(stream)));
    run_pass(
        executor_, stream, rule,
        [&](Size slot, Size block, const Assigned& assigned) { add(slots[slot], block, assigned); },
        {.run = {},
         .combine = [&](Size slot, int /*owner*/) { total += slots[slot]; },
         .numbers = [&](Size slot) { return slots[slot].numbers(); },
         .clear = [&](Size slot) { slots[slot] = zero; }});
    return total;
  }

  /// The weight, the squared error and the first moment of each cell.
  CellSums cell_sums(const Stream& stream, AssignmentRule& rule = nearest_assignment());

  /// Assigns every sample on this rank too, and shows each block to `see`, from any thread.
  void visit(const Stream& stream, const std::function<void(Size block, const Assigned&)>& see,
             AssignmentRule& rule = nearest_assignment());

  /// The cell of every sample, on every rank.
  std::vector<std::int32_t> labels(const Stream& stream,
                                   AssignmentRule& rule = nearest_assignment());

  /// Gives the cells of all samples to `take` on the leading rank, in order and a part at a time.
  void stream_labels(const Stream& stream,
                     const std::function<void(std::span<const std::int32_t>)>& take,
                     AssignmentRule& rule);

  /// The k nearest points of every sample, on every rank.
  Neighbors nearest(const Stream& stream, Size k);

  /// The shards that are this rank's in a pass, in order. Each shard is one rank's.
  [[nodiscard]] std::vector<Shard> own_shards(const Stream& stream) const;

 private:
  using AddBlock = std::function<void(Size slot, Size block, const Assigned&)>;

  Assigner(Executor executor, MovingIndex index)
      : executor_(std::move(executor)), index_(std::move(index)) {}

  [[nodiscard]] Size blocks_per_shard(const Stream& stream) const;
  [[nodiscard]] Size count_shards(const Stream& stream) const {
    return ceil_div(stream.blocks(), blocks_per_shard(stream));
  }
  [[nodiscard]] Shard shard(const Stream& stream, Size number) const;
  /// Runs a reduction whose tasks are the shards. It supplies `run`, which clears a slot and then
  /// adds each block of a shard to it.
  void run_pass(const Executor& executor, const Stream& stream, AssignmentRule& rule,
                const AddBlock& add, Reduction reduction);

  Executor executor_;
  MovingIndex index_;
  SearchMeter meter_;
};

}  // namespace quantree
