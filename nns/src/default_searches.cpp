// The default implementations of Index's optional searches. The only search that a backend must
// supply is find_nearest. It gets the others from here, and overrides those that it can do faster.

#include "query/search.hpp"
#include "query/sorted_lists.hpp"

namespace quantree {
namespace {

/// Calls take(q, list) with the points within the radius of each query q, in no particular order.
/// Only a few lists are held at once, since they may be long.
template <class Take>
void for_each_list(const Index& index, Rows queries, double squared_radius, const Take& take) {
  constexpr Size kAtOnce = 32;
  NeighborLists lists(std::min(kAtOnce, queries.count));
  for (Size first = 0; first < queries.count; first += kAtOnce) {
    const Size count = std::min(kAtOnce, queries.count - first);
    index.find_within(queries.slice(first, first + count).flat(), squared_radius,
                      span_of(lists.data(), count));
    for (Size q = 0; q < count; ++q) {
      take(first + q, lists[q]);
      lists[q].clear();
    }
  }
}

}  // namespace

BatchPlan Index::plan_batch(const Search& batch) const {
  Plan chosen =
      plan(batch.queries.flat(), batch.squared_radius < kInfinity ? 0 : batch.k(), batch.threads);
  return {chosen.engine, std::move(chosen.order)};
}

void Index::answer(const Search& search) const {
  const std::span<const double> queries = search.queries.flat();
  const Size entries = search.queries.count * search.k();
  switch (search.goal) {
    case Search::Goal::nearest:
      return find_nearest_within(queries, search.k(), search.squared_radius,
                                 span_of(search.nearest.indices, entries),
                                 span_of(search.nearest.squared_distances, entries));
    case Search::Goal::lists:
      return find_lists(queries, search.squared_radius, *search.sink);
    case Search::Goal::counts:
      return find_counts(queries, search.squared_radius,
                         span_of(search.counts, search.queries.count));
  }
}

void Index::find_within(std::span<const double> queries, double squared_radius,
                        std::span<std::vector<Neighbor>> found) const {
  const Rows rows = rows_of(queries, dim());
  const Rows all = rows_of(points());
  for (Size q = 0; q < rows.count; ++q) {
    for (std::int32_t i = 0; i < size(); ++i) {
      const double distance = squared_distance(rows[q], all[i], dim());
      if (distance <= squared_radius) found[q].push_back({distance, i});
    }
  }
}

void Index::find_nearest_within(std::span<const double> queries, Size k, double squared_radius,
                                std::span<std::int32_t> indices,
                                std::span<double> squared_distances) const {
  find_nearest(queries, k, indices, squared_distances);
  if (squared_radius == kInfinity) return;
  const NearestOutput output{k, indices.data(), squared_distances.data()};
  for (Size entry = 0; entry < std::ssize(indices); ++entry) {
    if (squared_distances[entry] > squared_radius) output.set(entry, kMissing);
  }
}

void Index::find_lists(std::span<const double> queries, double squared_radius,
                       const ListSink& sink) const {
  SortingSink sorting(sink);
  for_each_list(*this, rows_of(queries, dim()), squared_radius,
                [&](Size q, const auto& list) { sorting(q, list); });
}

void Index::find_counts(std::span<const double> queries, double squared_radius,
                        std::span<Size> counts) const {
  for_each_list(*this, rows_of(queries, dim()), squared_radius,
                [&](Size q, const auto& list) { counts[q] = std::ssize(list); });
}

}  // namespace quantree
