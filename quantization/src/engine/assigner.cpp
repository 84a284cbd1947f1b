#include "engine/assigner.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "backend_table.hpp"
#include "checks.hpp"
#include "engine/row_bounds.hpp"
#include "stopwatch.hpp"

namespace quantree {
namespace {

/// Searches per point between builds. A refitted tree slowly loses its shape, and a build costs
/// about as much as ten searches per point.
constexpr Size kSearchesPerBuild = 800;
/// What an index is built for when the points will move again soon.
constexpr Size kSearchesPerStep = 48;

/// A block whose storage a thread keeps from task to task, as clearing it anew for wide rows costs
/// as much as filling it. A nested task on the same thread finds none, and makes its own.
struct ReusedBlock : Block {
  ReusedBlock() { storage.swap(spare()); }
  ~ReusedBlock() { storage.swap(spare()); }
  ReusedBlock(const ReusedBlock&) = delete;
  ReusedBlock& operator=(const ReusedBlock&) = delete;

  static std::vector<double>& spare() {
    thread_local std::vector<double> kept;
    return kept;
  }
};

}  // namespace

Assigner::Assigner(IndexOptions options, IndexFactory factory, int threads, Reducer* reducer)
    : options_(std::move(options)),
      factory_(std::move(factory)),
      threads_(threads),
      reducer_(reducer),
      workers_(greatest(threads_.count()) * (reducer != nullptr ? reducer->ranks() : 1)) {
  options_.threads = threads;
}

void Assigner::set(const Points& points, Size searches, Size k) {
  const Stopwatch watch;
  const bool same_shape = index_ && index_->size() == points.rows();
  const Size life = kSearchesPerBuild * points.rows();
  if (same_shape && searches < life && index_->points() == points) return;
  if (!(same_shape && searches_ - searches_at_build_ + searches < life && index_->refit(points))) {
    IndexOptions options = options_;
    options.expected_queries = std::max(searches, kSearchesPerStep * points.rows());
    if (options.backend == "auto")
      options.backend = cheapest_backend(points.rows(), points.cols(), options.expected_queries, k);
    index_ = factory_ ? factory_(points) : make_index(points, options);
    if (!index_ || index_->size() != points.rows() || index_->dim() != points.cols()) {
      refuse("the index factory did not return an index of the points it was given");
    }
    searches_at_build_ = searches_;
  }
  record(0, watch.seconds());
}

void Assigner::rebuild(const Points& points, Size searches, Size k) {
  index_.reset();
  set(points, searches, k);
}

Neighbors Assigner::nearest(const Stream& stream, Size k) {
  const Stopwatch watch;
  Neighbors found{Matrix<std::int32_t>(stream.samples, k), Matrix<double>(stream.samples, k)};
  threads_.for_each(stream.blocks(), [&](Size b) {
    ReusedBlock block;
    stream.fetch(b, block);
    index_->find_nearest(
        block.points.flat(), k, span_of(&found.indices(b * kBlockSize, 0), block.points.count * k),
        span_of(&found.squared_distances(b * kBlockSize, 0), block.points.count * k));
  });
  record(stream.samples, watch.seconds());
  return found;
}

void Assigner::share(Size count, std::vector<double>& results,
                     const std::function<void(Size)>& task) {
  const Size begin =
      reducer_ != nullptr ? first_share(count, reducer_->rank(), reducer_->ranks()) : 0;
  const Size end =
      reducer_ != nullptr ? first_share(count, reducer_->rank() + 1, reducer_->ranks()) : count;
  threads_.for_ranges(end - begin, factory_ ? count : 1, [&](Size from, Size to) {
    for (Size i = from; i < to; ++i) task(begin + i);
  });
  if (reducer_ != nullptr) reducer_->gather(results, count);
}

void Assigner::record(Size searches, double seconds) {
  searches_ += searches;
  search_seconds_ += seconds;
}

Size Assigner::shard_blocks(const Stream& stream) const {
  // Two samples per cell repay the clearing and adding of a tally. A long stream takes longer
  // shards, but keeps enough of them to occupy many threads.
  constexpr Size kEnoughShards = 256;
  return std::max(ceil_div(2 * index_->size(), kBlockSize), stream.blocks() / kEnoughShards);
}

Size Assigner::slots(const Stream& stream) const {
  return std::min<Size>(8 * workers_, ceil_div(stream.blocks(), shard_blocks(stream)));
}

void Assigner::exchange(const Slots& tallies, Size count, Size begin, Size end) {
  for (Size slot = 0; slot < count; ++slot) {
    if (slot < begin || slot >= end) tallies.open(slot);
  }
  Size length = 0;
  for (const std::span<double> part : tallies.numbers(0)) length += std::ssize(part);
  message_.resize(count * length);
  for (Size slot = begin; slot < end; ++slot) {
    double* to = &message_[slot * length];
    for (const std::span<double> part : tallies.numbers(slot)) to = std::ranges::copy(part, to).out;
  }
  reducer_->gather(message_, count);
  for (Size slot = 0; slot < count; ++slot) {
    if (slot >= begin && slot < end) continue;
    const double* from = &message_[slot * length];
    for (const std::span<double> part : tallies.numbers(slot)) {
      std::copy_n(std::exchange(from, from + part.size()), part.size(), part.begin());
    }
  }
}

void Assigner::pass_shards(const Stream& stream, const Slots& tallies) {
  const Size length = shard_blocks(stream);
  const Size shards = ceil_div(stream.blocks(), length);
  const Size wave = slots(stream);
  std::vector<double> searching(wave);
  std::vector<double> working(wave);
  const bool bounded = stream.bounds != nullptr && stream.bounds->follow(index_->points());
  const auto sum_shard = [&](Size shard, Size slot) {
    const Stopwatch whole;
    tallies.open(slot);
    ReusedBlock block;
    std::array<std::int32_t, kBlockSize> cells{};
    std::array<double, kBlockSize> distances{};
    double seconds = 0;
    for (Size b = shard * length; b < std::min(stream.blocks(), (shard + 1) * length); ++b) {
      stream.fetch(b, block);
      const Stopwatch watch;
      if (bounded) {
        stream.bounds->find_nearest(*index_, b * kBlockSize, block.points, cells.data(),
                                    distances.data());
      } else {
        index_->find_nearest(block.points.flat(), 1, span_of(cells.data(), block.points.count),
                             span_of(distances.data(), block.points.count));
      }
      seconds += watch.seconds();
      tallies.add(slot, b, {block.points, cells.data(), distances.data(), block.weights});
    }
    searching[slot] += seconds;
    working[slot] += whole.seconds();
  };

  double elapsed = 0;
  for (Size first = 0; first < shards; first += wave) {
    const Size count = std::min(wave, shards - first);
    const bool shared = reducer_ != nullptr && tallies.numbers && count > 1;
    const Size begin = shared ? first_share(count, reducer_->rank(), reducer_->ranks()) : 0;
    const Size end = shared ? first_share(count, reducer_->rank() + 1, reducer_->ranks()) : count;
    const Stopwatch watch;
    threads_.for_each(end - begin, [&](Size i) { sum_shard(first + begin + i, begin + i); });
    elapsed += watch.seconds();
    if (shared) exchange(tallies, count, begin, end);
    for (Size slot = 0; slot < count; ++slot) tallies.close(slot);
  }
  const double work = std::reduce(working.begin(), working.end());
  record(stream.samples,
         work > 0 ? elapsed * std::reduce(searching.begin(), searching.end()) / work : 0);
}

void Assigner::visit(const Stream& stream, const std::function<void(Size, const Assigned&)>& see) {
  const auto nothing = [](Size /*slot*/) {};
  pass_shards(stream,
              {nothing,
               [&](Size /*slot*/, Size block, const Assigned& assigned) { see(block, assigned); },
               {},
               nothing});
}

CellSums Assigner::cell_sums(const Stream& stream) {
  const CellSums empty(index_->size(), index_->dim());
  CellSums total = empty;
  pass(stream, empty, total, [&](CellSums& sums, Size /*block*/, const Assigned& assigned) {
    sums.add(sites(), assigned);
  });
  return total;
}

}  // namespace quantree
