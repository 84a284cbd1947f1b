// Joins the answers of all segments. An index of wide points knows nothing of removals, so it is
// asked for more neighbours than are wanted, and for more again where too few of them are alive.

#include "dynamic/search.hpp"

#include <numeric>

#include "box/radius_estimate.hpp"

namespace quantree::dynamic {
namespace {

/// Adds the live points of a segment to the sorted list of a query, and keeps its first k.
void merge_into(const Segment& segment, Size first_place, std::span<const std::int32_t> rows,
                const double* squared_distances, Size k, std::vector<Neighbor>& list) {
  const Size before = std::ssize(list);
  for (Size i = 0; i < std::ssize(rows) && rows[i] >= 0; ++i) {
    if (!segment.is_removed(rows[i]))
      list.push_back({squared_distances[i], static_cast<std::int32_t>(first_place + rows[i])});
  }
  std::inplace_merge(list.begin(), list.begin() + before, list.end());
  list.resize(std::min(std::ssize(list), k));
}

void add_nearest_of(const Segment& segment, Size first_place, Rows queries, Size k, double radius,
                    NeighborLists& lists) {
  std::vector<std::int32_t> pending(queries.count);
  std::iota(pending.begin(), pending.end(), 0);
  const Size enough = std::min(k + segment.rows() - segment.alive(), segment.rows());
  std::vector<double> gathered;
  for (Size asked = 2 * k + 4; !pending.empty(); asked *= 8) {
    asked = std::min(asked, enough);
    const Rows own = gather(queries, std::span<const std::int32_t>(pending), gathered);
    const Neighbors found = segment.index()->nearest_within(
        Points::Map(own.data, own.count, own.dim), asked, radius, 1);
    std::vector<std::int32_t> again;
    for (Size i = 0; i < own.count; ++i) {
      const auto rows = span_of(&found.indices(i, 0), asked);
      const auto is_alive = [&](Size row) { return !segment.is_removed(row); };
      if (asked < enough && rows.back() >= 0 && std::ranges::count_if(rows, is_alive) < k) {
        again.push_back(pending[i]);
      } else {
        merge_into(segment, first_place, rows, &found.squared_distances(i, 0), k,
                   lists[pending[i]]);
      }
    }
    pending = std::move(again);
  }
}

/// Passes take(q, list) the k nearest points of each query. search_index(segment, first_place,
/// lists) adds those of a segment that has an index.
void search_all(Segments segments, Rows queries, Size k, double radius, const auto& search_index,
                const auto& take) {
  if (segments[0].index() == nullptr) {
    thread_local std::vector<Neighbor> list;
    // A limit from the queries before spares the first leaves most of their insertions. If k points
    // lie within it, they are the nearest; otherwise the query is searched again.
    RadiusEstimate estimate;
    for (Size q = 0; q < queries.count; ++q) {
      const double tried = std::min(estimate.limit(), radius * radius);
      search_blocks(segments, queries[q], k, tried, list);
      if (std::ssize(list) < k && tried < radius * radius) {
        estimate.record_miss();
        search_blocks(segments, queries[q], k, radius * radius, list);
      }
      estimate.update(std::ssize(list) == k ? list.back().squared_distance : kInfinity);
      take(q, list);
    }
    return;
  }
  NeighborLists lists(queries.count);
  for (Size q = 0; q < queries.count; ++q)
    search_blocks(segments, queries[q], k, radius * radius, lists[q]);
  for (Size i = 0, place = 0; segments[i].index() != nullptr; place += segments[i++].rows())
    search_index(segments[i], place, lists);
  for (Size q = 0; q < queries.count; ++q) take(q, lists[q]);
}

}  // namespace

void find_nearest(Segments segments, Rows queries, double radius, const NearestOutput& output) {
  const Size k = output.k;
  const auto search_index = [&](const Segment& segment, Size first_place, NeighborLists& lists) {
    add_nearest_of(segment, first_place, queries, k, radius, lists);
  };
  search_all(segments, queries, k, radius, search_index, [&](Size q, const auto& list) {
    for (Size rank = 0; rank < k; ++rank)
      output.set(q * k + rank, rank < std::ssize(list) ? list[rank] : kMissing);
  });
}

void list_within(Segments segments, Rows queries, double radius, const ListSink& sink) {
  constexpr Size kAll = kNoNeighbor.index;
  const auto search_index = [&](const Segment& segment, Size first_place, NeighborLists& lists) {
    const auto [offsets, rows, distances] = segment.index()->within_flat(
        Points::Map(queries.data, queries.count, queries.dim), radius, 1);
    for (Size q = 0; q < queries.count; ++q) {
      merge_into(segment, first_place,
                 span_of(rows.data() + offsets[q], offsets[q + 1] - offsets[q]),
                 distances.data() + offsets[q], kAll, lists[q]);
    }
  };
  std::vector<std::int32_t> places;
  std::vector<double> distances;
  search_all(segments, queries, kAll, radius, search_index, [&](Size q, const auto& list) {
    places.resize(list.size());
    distances.resize(list.size());
    std::ranges::transform(list, places.begin(), &Neighbor::index);
    std::ranges::transform(list, distances.begin(), &Neighbor::squared_distance);
    sink(q, places, distances);
  });
}

}  // namespace quantree::dynamic
