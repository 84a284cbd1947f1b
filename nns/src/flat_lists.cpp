// Lists come in the order of the search, and their lengths are not known before. So they wait in
// slabs of memory until the offsets are known.

#include <mutex>
#include <numeric>
#include <utility>

#include "batch.hpp"
#include "buffer.hpp"

namespace quantree {
namespace {

struct Entries {
  std::int32_t* indices = nullptr;
  double* squared_distances = nullptr;

  [[nodiscard]] Entries operator+(Size count) const {
    return {indices + count, squared_distances + count};
  }
  void copy_to(Entries to, Size count) const {
    std::copy_n(indices, count, to.indices);
    std::copy_n(squared_distances, count, to.squared_distances);
  }
};

/// Hands out room to any thread, and refuses more than the memory could hold twice.
class Slabs {
 public:
  Entries take(Size count) {
    constexpr Size kLargest = 1 << 22;
    const std::scoped_lock lock(mutex_);
    if (count > left_) {
      const Size size = std::max(count, std::min(kLargest, 4 * total_));
      check_memory(24.0 * static_cast<double>(total_ + size), "the lists found so far");
      next_ = {indices_.emplace_back(size).data(), distances_.emplace_back(size).data()};
      total_ += left_ = size;  // Only now: other threads go on for a while after a refusal.
    }
    left_ -= count;
    return std::exchange(next_, next_ + count);
  }

 private:
  std::mutex mutex_;
  std::vector<Buffer<std::int32_t>> indices_;
  std::vector<Buffer<double>> distances_;
  Entries next_;
  Size left_ = 0;
  Size total_ = 0;
};

}  // namespace

FlatNeighbors Index::Batch::flat_lists(double squared_radius, bool only_later) const {
  constexpr Size kShare = 2048;  // Entries taken from the slabs at a time.
  FlatNeighbors found{std::vector<Size>(rows_.count + 1), {}, {}};
  struct Waiting {
    Entries entries;
    Size row;
  };
  std::vector<Waiting> waiting(rows_.count);
  Slabs slabs;
  for_each([&](const QueryBlock& block) {
    Entries next;
    Size room = 0;
    const auto keep = [&](Size q, std::span<const std::int32_t> indices,
                          std::span<const double> squared_distances) {
      const Size row = block.row(q);
      Size count = std::ssize(indices);
      if (count > room)
        next =
            slabs.take(room = std::max(count, std::min(kShare, count * (block.queries.count - q))));
      if (only_later) {
        count = 0;
        for (std::size_t i = 0; i < indices.size(); ++i) {
          next.indices[count] = indices[i];
          next.squared_distances[count] = squared_distances[i];
          count += indices[i] > row ? 1 : 0;
        }
      } else {
        std::ranges::copy(indices, next.indices);
        std::ranges::copy(squared_distances, next.squared_distances);
      }
      found.offsets[row + 1] = count;
      waiting[block.first + q] = {std::exchange(next, next + count), row};
      room -= count;
    };
    engine().find_lists(block.queries.flat(), squared_radius, keep);
  });

  std::partial_sum(found.offsets.begin(), found.offsets.end(), found.offsets.begin());
  resize_for_writing(found.indices, found.offsets.back(), 1);
  resize_for_writing(found.squared_distances, found.offsets.back(), 1);
  const Entries all{found.indices.data(), found.squared_distances.data()};
  team_.for_ranges(rows_.count, block_size_, [&](Size begin, Size end) {
    for (Size i = begin; i < end; ++i) {
      const auto [entries, row] = waiting[i];
      entries.copy_to(all + found.offsets[row], found.offsets[row + 1] - found.offsets[row]);
    }
  });
  return found;
}

}  // namespace quantree
