// Answers a batch packet by packet, with one query in each lane of a vector. lane_packet-inl.hpp
// finds the candidates, and this file measures them in double.

#include <numeric>

#include "box/search.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "box/lanes.cpp"
#include <hwy/foreach_target.h>

#include "box/lane_packet-inl.hpp"
#include "simd/ranking-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

/// Measures the candidates of a packet in double.
template <Size D>
class LaneAnswers {
 public:
  LaneAnswers(const LanePacket<D>& packet, const box::Tree& tree, double squared_radius, Size k)
      : packet_(packet), tree_(tree), squared_radius_(squared_radius), k_(k) {}

  /// Writes the answers of the packet's last search, and returns a bit for each query that it
  /// cannot decide.
  HWY_NOINLINE std::uint32_t resolve(Rows queries, const NearestOutput& output) {
    alignas(64) std::array<std::int32_t, kQueries> counts;  // NOLINT(*-member-init)
    packet_.count_keys(counts.data());
    std::uint32_t undecided = 0;
    tree_.with_blocks([&](const auto* blocks) HWY_ATTR {
      for (Size q = 0; q < queries.count; ++q) {
        if (counts[q] == packet_.ranks()) {
          undecided |= 1U << q;
        } else if (counts[q] != k_ || !write_in_order(queries.data + q * D, q, blocks, output)) {
          sort_and_write(queries.data + q * D, q, counts[q], output);
        }
      }
    });
    return undecided;
  }

 private:
  static constexpr Size kRoom = Ranking::room_for(kMaxLaneRanks + kMaxSpareRanks);

  /// Writes the points of a lane's first k keys, and returns whether that is the right answer.
  template <class T>
  HWY_INLINE bool write_in_order(const double* query, Size q, const T* blocks,
                                 const NearestOutput& output) const {
    std::array<double, D> from;  // NOLINT(*-member-init)
    std::copy_n(query, D, from.begin());
    const Size k = k_;
    const std::int32_t* all_rows = tree_.rows.data();
    std::int32_t* rows = output.indices + q * k;
    double* distances = output.squared_distances + q * k;
    double before = -1;
    bool rising = true;
    for (Size rank = 0; rank < k; ++rank) {
      const Size slot = packet_.slot_of(rank, q);
      const double distance = to_slot<D>(from.data(), blocks, slot, D);
      rising &= before < distance;
      distances[rank] = before = distance;
      rows[rank] = all_rows[slot];
    }
    return rising && before <= squared_radius_;
  }

  HWY_NOINLINE void sort_and_write(const double* query, Size q, Size count,
                                   const NearestOutput& output) {
    const Ranking ranking(kRoom, doubles_.data(), integers_.data());
    Size inside = 0;
    tree_.with_blocks([&](const auto* blocks) HWY_ATTR {
      for (Size rank = 0; rank < count; ++rank) {
        const Size slot = packet_.slot_of(rank, q);
        const double distance = to_slot<D>(query, blocks, slot, D);
        ranking.distances()[inside] = distance;
        ranking.rows()[inside] = tree_.rows[slot];
        inside += distance <= squared_radius_ ? 1 : 0;
      }
    });
    const Size kept = std::min(inside, k_);
    ranking.sort(inside, kept);
    ranking.write(kept, output.indices + q * k_, output.squared_distances + q * k_);
    for (Size rank = kept; rank < k_; ++rank) output.set(q * k_ + rank, kMissing);
  }

  alignas(64) std::array<std::int32_t, Ranking::integers_for(kRoom)> integers_;
  std::array<double, Ranking::doubles_for(kRoom)> doubles_;
  const LanePacket<D>& packet_;
  const box::Tree& tree_;
  double squared_radius_;
  Size k_;
};

/// Ties leave queries undecided, so they earn the next packets more spare ranks. If too many fail
/// even so, the rest are not tried.
template <Size D>
void search_packets(const box::Tree& tree, Rows queries, double squared_radius,
                    const NearestOutput& output, std::vector<std::int32_t>& undecided) {
  const Size k = output.k;
  LanePacket<D> packet(tree, squared_radius, k);
  LaneAnswers<D> answers(packet, tree, squared_radius, k);
  Size spare = k == 1 ? 1 : 2;
  std::vector<double> marks;
  for (Size q = 0; q < queries.count + kQueries; q += kQueries / 2) {
    const double* query = queries[std::min(q, queries.count - 1)];
    for (Size j = 0; j < D; ++j) marks.push_back(query[j]);
  }
  std::vector<box::LeafOrGrid> starts(marks.size() / D);
  tree.locator.leaves_of(rows_of(marks, D), starts.data());
  for (Size first = 0; first < queries.count; first += kQueries) {
    const Rows own = queries.slice(first, std::min(first + kQueries, queries.count));
    std::uint32_t failed = (1U << own.count) - 1;
    if (2 * std::ssize(undecided) <= first + 8 * kQueries &&
        packet.search(own, &starts[2 * first / kQueries], spare)) {
      failed = answers.resolve(
          own, {k, output.indices + first * k, output.squared_distances + first * k});
      if (std::popcount(failed) > 2) spare = std::min(2 * spare + 2, kMaxSpareRanks);
    }
    for (; failed != 0; failed &= failed - 1)
      undecided.push_back(static_cast<std::int32_t>(first + std::countr_zero(failed)));
  }
}

}  // namespace

std::vector<std::int32_t> nearest_in_lanes(const box::Tree& tree, Rows queries,
                                           [[maybe_unused]] double squared_radius,
                                           [[maybe_unused]] const NearestOutput& output) {
  std::vector<std::int32_t> undecided;
  // Narrower vectors hold too few queries to gain.
  if constexpr (kQueries >= 8) {
    if (tree.dim <= kMaxLaneDim && output.k <= kMaxLaneRanks && tree.diagonal > 0) {
      with_fixed_dim<kMaxLaneDim>(tree.dim, [&]<Size D>(FixedDim<D>) HWY_ATTR {
        search_packets<dim_or<D>(1)>(tree, queries, squared_radius, output, undecided);
      });
      return undecided;
    }
  }
  undecided.resize(queries.count);
  std::iota(undecided.begin(), undecided.end(), 0);
  return undecided;
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(nearest_in_lanes);

std::vector<std::int32_t> box::try_in_lanes(const Tree& tree, Rows queries, double squared_radius,
                                            const NearestOutput& output) {
  return HWY_DYNAMIC_DISPATCH(nearest_in_lanes)(tree, queries, squared_radius, output);
}

}  // namespace quantree
#endif
