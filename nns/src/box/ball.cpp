// Lists or counts the points of a box tree that lie within a radius of each query. The limit never
// changes in such a search, so the queries always go through the tree in packets.

#include <memory>

#include "box/search.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "box/ball.cpp"
#include <hwy/foreach_target.h>

#include "box/candidates-inl.hpp"
#include "box/traversal-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

/// A SlotList of bounded length, so that a packet of long lists does not take too much memory.
struct BallList : SlotList {
  /// A list that could outgrow this is abandoned. Its limit is made negative, which ends its search
  /// and tells the caller to repeat the query alone.
  Size max_size = 0;

  void start(const box::Tree& its_tree, double squared_radius, Size longest) {
    SlotList::start(its_tree, std::min(squared_radius, kNoLimit));
    max_size = longest;
  }

  template <Size D>
  HWY_INLINE void scan(const EuclideanMetric<D>& metric, Size block, Size count) {
    if (found.size + count > max_size) {
      limit = -1;
      return;
    }
    SlotList::scan(metric, block, count);
  }
};

struct ListMemory {
  std::array<BallList, kPacket> balls;
  BallList alone;
  RankingMemory ranking;
  std::vector<double> distances;
  std::vector<std::int32_t> rows;
};

void fill_lists(const box::Tree& tree, Rows packet, BallList* balls) {
  with_fixed_dim<kMaxUnrolledDim>(
      tree.dim, [&]<Size D>(FixedDim<D>) HWY_ATTR { traverse_balls<D>(tree, packet, balls); });
}

}  // namespace

void list_in_boxes(const box::Tree& tree, Rows queries, std::span<const double> squared_radii,
                   const ListSink& sink) {
  const auto radius_of = [&](Size q) { return squared_radii[squared_radii.size() > 1 ? q : 0]; };
  constexpr Size kMaxInPacket = 1 << 16;  // Longer lists are made one at a time.
  // A thread keeps the memory of short lists, since a single query would feel its allocation.
  constexpr Size kMaxKeptList = 1024;
  thread_local std::unique_ptr<ListMemory> kept;
  std::unique_ptr<ListMemory> own = kept ? std::move(kept) : std::make_unique<ListMemory>();
  auto& [balls, alone, memory, distances, rows] = *own;
  for (Size first = 0; first < queries.count; first += kPacket) {
    const Rows packet = queries.slice(first, std::min(first + kPacket, queries.count));
    for (Size q = 0; q < packet.count; ++q)
      balls[q].start(tree, radius_of(first + q), kMaxInPacket);
    fill_lists(tree, packet, balls.data());
    for (Size q = 0; q < packet.count; ++q) {
      if (balls[q].limit < 0) {
        alone.start(tree, radius_of(first + q), std::numeric_limits<Size>::max());
        fill_lists(tree, packet.slice(q, q + 1), &alone);
      }
      const Candidates found = balls[q].limit < 0 ? alone.found : balls[q].found;
      const Ranking ranking = memory.for_size(found.size);
      with_fixed_dim<kMaxUnrolledDim>(tree.dim, [&]<Size D>(FixedDim<D>) HWY_ATTR {
        found.rank<D>(tree, packet[q], found.size, ranking);
      });
      ranking.write(found.size, at_least(rows, found.size), at_least(distances, found.size));
      sink(first + q, span_of(rows.data(), found.size), span_of(distances.data(), found.size));
    }
  }
  if (std::ssize(rows) <= kMaxKeptList) kept = std::move(own);
}

void count_in_boxes(const box::Tree& tree, Rows queries, double squared_radius, Size* counts) {
  const auto limit_of = [limit = std::min(squared_radius, kNoLimit)](Size /*q*/) { return limit; };
  with_fixed_dim<kMaxUnrolledDim>(tree.dim, [&]<Size D>(FixedDim<D>) HWY_ATTR {
    count_in_balls<D>(tree, queries, limit_of, counts);
  });
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(list_in_boxes);
HWY_EXPORT(count_in_boxes);

void box::list_within(const Tree& tree, Rows queries, std::span<const double> squared_radii,
                      const ListSink& sink) {
  HWY_DYNAMIC_DISPATCH(list_in_boxes)(tree, queries, squared_radii, sink);
}

void box::count_within(const Tree& tree, Rows queries, double squared_radius, Size* counts) {
  HWY_DYNAMIC_DISPATCH(count_in_boxes)(tree, queries, squared_radius, counts);
}

}  // namespace quantree
#endif
