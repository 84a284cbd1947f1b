// Offers the sorts of ranking-inl.hpp and bitonic-inl.hpp to code that is not itself a SIMD kernel.

#include "simd/sort.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/sort.cpp"
#include <hwy/foreach_target.h>

#include "simd/ranking-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
/// A thread keeps the memory for lists up to this long.
constexpr Size kMaxKeptList = 1 << 16;

void sort_by_network(std::span<const std::int32_t> rows, std::int32_t* sorted) {
  thread_local AlignedVector<std::int32_t> kept;
  AlignedVector<std::int32_t> own;
  const Size size = std::ssize(rows);
  const Size room = Ranking::room_for(size);
  const int power = std::countr_zero(static_cast<std::uint64_t>(room / kKeyLanes));
  std::int32_t* keys = at_least(size <= kMaxKeptList ? kept : own, room);
  std::fill(std::ranges::copy(rows, keys).out, keys + room,
            std::numeric_limits<std::int32_t>::max());
  if (size > 1) sort_keys(keys, power);
  for (Size i = 0; i < size; ++i) sorted[i] = sorted_key(keys, power, i);
}

void rank_and_write(std::span<const Neighbor> list, Size count, std::int32_t* indices,
                    double* squared_distances) {
  thread_local RankingMemory kept;
  RankingMemory own;
  const Size size = std::ssize(list);
  const Ranking ranking = (size <= kMaxKeptList ? kept : own).for_size(size);
  for (Size i = 0; i < size; ++i) {
    ranking.rows()[i] = list[i].index;
    ranking.distances()[i] = list[i].squared_distance;
  }
  ranking.sort(size, count);
  ranking.write(count, indices, squared_distances);
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(sort_by_network);
HWY_EXPORT(rank_and_write);

void sort_rows(std::span<const std::int32_t> rows, std::int32_t* sorted) {
  HWY_DYNAMIC_DISPATCH(sort_by_network)(rows, sorted);
}

void write_nearest(std::span<const Neighbor> list, Size count, std::int32_t* indices,
                   double* squared_distances) {
  HWY_DYNAMIC_DISPATCH(rank_and_write)(list, count, indices, squared_distances);
}

}  // namespace quantree
#endif
