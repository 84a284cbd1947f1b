// Sorts the candidates of one query by distance and then by row.
//
// A sorting network sorts one 32-bit key for each candidate, with the quantized distance in the
// high bits and the candidate's place in the list in the low bits. Quantizing never reverses an
// order, so only the runs of keys with equal high bits need to be sorted again, by their exact
// distances and rows.
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_SIMD_RANKING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_SIMD_RANKING_INL
#undef QUANTREE_SIMD_RANKING_INL
#else
#define QUANTREE_SIMD_RANKING_INL
#endif

#include <bit>

#include "quantree/nns/neighbor.hpp"
#include "simd/bitonic-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

class Ranking {
 public:
  /// The `room` that a Ranking needs for lists of up to `size` candidates.
  static constexpr Size room_for(Size size) {
    return static_cast<Size>(std::bit_ceil(static_cast<std::uint64_t>(std::max(size, kBlock))));
  }
  static constexpr Size doubles_for(Size room) { return room + kBlock; }
  static constexpr Size integers_for(Size room) { return 3 * room; }

  /// The caller lends the memory. The integers must be aligned.
  Ranking(Size room, double* doubles, std::int32_t* integers)
      : distances_(doubles),
        keys_(integers),
        places_(integers + room),
        rows_(integers + 2 * room) {}

  /// The list, which the caller fills in any order.
  [[nodiscard]] double* distances() const { return distances_; }
  [[nodiscard]] std::int32_t* rows() const { return rows_; }

  /// Ranks the `keep` nearest of the first `size` candidates.
  HWY_INLINE void sort(Size size, Size keep) const {
    places_[0] = 0;
    if (size > 1) sort_several(size, keep);
  }

  /// For each rank, a place in the list.
  [[nodiscard]] std::int32_t* places() const { return places_; }
  [[nodiscard]] double distance(Size rank) const { return distances_[places_[rank]]; }

  void write(Size count, std::int32_t* rows, double* distances) const {
    for (Size i = 0; i < count; ++i) {
      const Size place = places_[i];
      rows[i] = rows_[place];
      distances[i] = distances_[place];
    }
  }

 private:
  static constexpr Size kDoubleLanes = kLanes<double>;
  /// The most candidates that sort_by_counting takes.
  static constexpr Size kMaxCounted = 8 * kDoubleLanes;

  HWY_NOINLINE void sort_several(Size size, Size keep) const {
    const Size room = room_for(size);
    const int power = std::countr_zero(static_cast<std::uint64_t>(room / kKeyLanes));
    make_keys(size, room);
    sort_keys(keys_, power);

    const std::int32_t* keys = keys_;
    const auto key = [=](Size i) HWY_ATTR { return sorted_key(keys, power, i); };
    const auto mask = static_cast<std::int32_t>(room - 1);
    std::int32_t* places = places_;
    std::int32_t before = key(0);
    std::int32_t least_change = std::numeric_limits<std::int32_t>::max();
    places[0] = before & mask;
    Size known = 1;
    for (; known < std::min(keep + 1, size); ++known) {
      places[known] = key(known) & mask;
      least_change = std::min(least_change, key(known) ^ before);
      before = key(known);
    }
    // If all neighbouring keys differ in their high bits, the order is already exact.
    if (least_change > mask) return;
    const auto continues_run = [&](Size i) { return i < size && (key(i) ^ key(i - 1)) <= mask; };
    for (; continues_run(known); ++known) places[known] = key(known) & mask;
    // Short runs are sorted several at a time, so as to fill the vectors.
    for (Size begin = 0, end = 0; begin < keep; begin = end) {
      end = std::min(begin + kDoubleLanes + kDoubleLanes / 2, known);
      while (end < known && continues_run(end)) ++end;
      end - begin <= kMaxCounted ? sort_by_counting(begin, end) : sort_by_comparing(begin, end);
    }
  }

  /// Scales the distances to the range of a 32-bit integer, and pads the keys to `room` with the
  /// largest value.
  HWY_INLINE void make_keys(Size size, Size room) const {
    const Tag<double> tag;
    const hn::Rebind<std::int32_t, Tag<double>> integers;
    const double* distances = distances_;
    std::int32_t* keys = keys_;
    hn::StoreU(hn::Set(tag, distances[0]), tag, distances_ + size);
    auto least = hn::Set(tag, distances[0]);
    auto most = least;
    for (Size i = 0; i < size; i += kDoubleLanes) {
      least = hn::Min(least, hn::LoadU(tag, distances + i));
      most = hn::Max(most, hn::LoadU(tag, distances + i));
    }
    least = hn::MinOfLanes(tag, least);
    const double span =
        std::max(hn::GetLane(hn::MaxOfLanes(tag, most)) - hn::GetLane(least), 1e-290);
    const auto scale = hn::Set(tag, 2e9 / span);
    const auto last = hn::Set(integers, static_cast<std::int32_t>(size - 1));
    const auto unused = hn::Set(integers, std::numeric_limits<std::int32_t>::max());
    const auto mask = hn::Set(integers, static_cast<std::int32_t>(room - 1));
    auto place = hn::Iota(integers, 0);
    for (Size i = 0; i < room; i += kDoubleLanes) {
      const auto distance = hn::LoadU(tag, distances + std::min(i, (size - 1) & -kDoubleLanes));
      const auto rough = hn::DemoteTo(integers, hn::Mul(hn::Sub(distance, least), scale));
      const auto key = hn::Or(hn::AndNot(mask, rough), place);
      hn::Store(hn::IfThenElse(hn::Gt(place, last), unused, key), integers, keys + i);
      place = hn::Add(place, hn::Set(integers, kDoubleLanes));
    }
  }

  /// Sorts the ranks from `begin` to `end` exactly. Each candidate's rank is the number of those
  /// that come before it, and counting them takes no branch. That matters on a regular grid, where
  /// most distances tie.
  HWY_NOINLINE void sort_by_counting(Size begin, Size end) const {
    const Tag<double> tag;
    const Size count = end - begin;
    alignas(64) std::array<double, kMaxCounted> distances;  // NOLINT(*-member-init)
    alignas(64) std::array<double, kMaxCounted> rows;       // NOLINT(*-member-init)
    alignas(64) std::array<double, kMaxCounted> ranks;      // NOLINT(*-member-init)
    std::array<std::int32_t, kMaxCounted> places;           // NOLINT(*-member-init)
    hn::Store(hn::Zero(tag), tag, &distances[(count - 1) & -kDoubleLanes]);
    hn::Store(hn::Zero(tag), tag, &rows[(count - 1) & -kDoubleLanes]);
    for (Size i = 0; i < count; ++i) {
      places[i] = places_[begin + i];
      distances[i] = distances_[places[i]];
      rows[i] = rows_[places[i]];
    }
    for (Size first = 0; first < count; first += kDoubleLanes) {
      const auto own_distance = hn::Load(tag, &distances[first]);
      const auto own_row = hn::Load(tag, &rows[first]);
      auto rank = hn::Zero(tag);
      for (Size i = 0; i < count; ++i) {
        const auto distance = hn::Set(tag, distances[i]);
        const auto wins_tie =
            hn::And(hn::Eq(distance, own_distance), hn::Lt(hn::Set(tag, rows[i]), own_row));
        const auto is_before = hn::Or(hn::Lt(distance, own_distance), wins_tie);
        rank = hn::Add(rank, hn::IfThenElseZero(is_before, hn::Set(tag, 1)));
      }
      hn::Store(rank, tag, &ranks[first]);
    }
    for (Size i = 0; i < count; ++i) places_[begin + static_cast<Size>(ranks[i])] = places[i];
  }

  HWY_NOINLINE void sort_by_comparing(Size begin, Size end) const {
    const auto less = [&](std::int32_t a, std::int32_t b) {
      return Neighbor{distances_[a], rows_[a]} < Neighbor{distances_[b], rows_[b]};
    };
    if (!std::is_sorted(places_ + begin, places_ + end, less))
      std::sort(places_ + begin, places_ + end, less);
  }

  double* distances_;
  std::int32_t* keys_;
  std::int32_t* places_;
  std::int32_t* rows_;
};

/// Memory for a Ranking, which grows as the lists do.
class RankingMemory {
 public:
  /// A ranking for a list of `size`. It lasts until the next call.
  Ranking for_size(Size size) {
    const Size room = Ranking::room_for(size);
    return {room, at_least(doubles_, Ranking::doubles_for(room)),
            at_least(integers_, Ranking::integers_for(room))};
  }

 private:
  AlignedVector<double> doubles_;
  AlignedVector<std::int32_t> integers_;
};

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
