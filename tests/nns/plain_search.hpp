#pragma once

// Every kind of search that an index offers, checked against a plain loop, bit for bit.

#include <algorithm>

#include "helpers.hpp"
#include "quantree/nns/backends.hpp"

namespace quantree::test {

/// Every point, by distance and then by index, for each query.
inline NeighborLists rank_plainly(const Points& points, const Points& queries) {
  NeighborLists ranks(queries.rows());
  for (Size q = 0; q < queries.rows(); ++q) {
    for (std::int32_t i = 0; i < points.rows(); ++i) {
      double sum = 0;
      for (Size j = 0; j < points.cols(); ++j) {
        const double gap =
            queries.data()[q * points.cols() + j] - points.data()[i * points.cols() + j];
        sum += gap * gap;
      }
      ranks[q].push_back({sum, i});
    }
    std::stable_sort(ranks[q].begin(), ranks[q].end(), [](Neighbor a, Neighbor b) {
      return a.squared_distance < b.squared_distance;
    });
  }
  return ranks;
}

inline NeighborLists cut_at(const NeighborLists& ranks, double radius) {
  NeighborLists lists;
  for (const std::vector<Neighbor>& list : ranks) {
    const auto near = [&](Neighbor n) { return n.squared_distance <= radius * radius; };
    lists.emplace_back(list.begin(), std::ranges::partition_point(list, near));
  }
  return lists;
}

inline NeighborLists lists_of(const FlatNeighbors& flat) {
  NeighborLists lists(flat.offsets.size() - 1);
  for (Size q = 0; q < std::ssize(lists); ++q) {
    for (Size i = flat.offsets[q]; i < flat.offsets[q + 1]; ++i)
      lists[q].push_back({flat.squared_distances[i], flat.indices[i]});
  }
  return lists;
}

/// Whether `found` holds the start of each list, and marks the ranks beyond its end.
inline bool holds_first_of(const Neighbors& found, const NeighborLists& lists) {
  for (Size q = 0; q < std::ssize(lists); ++q) {
    for (Size i = 0; i < found.indices.cols(); ++i) {
      const Neighbor expected = i < std::ssize(lists[q]) ? lists[q][i] : Neighbor{INFINITY, -1};
      if (expected != Neighbor{found.squared_distances(q, i), found.indices(q, i)}) return false;
    }
  }
  return true;
}

inline void check_one_by_one(const Index& index, const Points& queries, Size k, double radius,
                             const NeighborLists& lists) {
  Neighbors found{Matrix<std::int32_t>(queries.rows(), k), Points(queries.rows(), k)};
  Size wrong_counts = 0;
  for (Size q = 0; q < queries.rows(); ++q) {
    const auto row = [&](auto& matrix) { return std::span(matrix.row(q).data(), matrix.cols()); };
    const Size count =
        index.nearest_to(row(queries), row(found.indices), row(found.squared_distances), radius);
    if (count != std::min(k, std::ssize(lists[q]))) ++wrong_counts;
  }
  BOOST_CHECK_MESSAGE(wrong_counts == 0 && holds_first_of(found, lists), "one by one, k = " << k);
}

inline void check_radius(const Index& index, const Points& queries, const NeighborLists& ranks,
                         double radius, int threads = 1) {
  BOOST_TEST_CONTEXT("radius " << radius) {
    const NeighborLists lists = cut_at(ranks, radius);
    BOOST_CHECK(index.within(queries, radius, threads) == lists);
    BOOST_CHECK(lists_of(index.within_flat(queries, radius, threads)) == lists);
    BOOST_CHECK(std::ranges::equal(index.count_within(queries, radius, threads), lists, {}, {},
                                   std::ranges::ssize));
    for (const Size k : {Size{1}, std::min<Size>(4, index.size())})
      BOOST_CHECK(holds_first_of(index.nearest_within(queries, k, radius, threads), lists));
    check_one_by_one(index, queries, 4, radius, lists);
  }
}

inline void check_index(const Index& index, const Points& queries, const NeighborLists& ranks,
                        int threads = 1) {
  for (const Size wanted : {1, 2, 10, 70}) {
    const Size k = std::min(wanted, index.size());
    BOOST_CHECK_MESSAGE(holds_first_of(index.nearest(queries, k, threads), ranks), "k = " << k);
  }
  check_one_by_one(index, queries, 1, INFINITY, ranks);
  // Radii that end on a point, to test the boundary.
  const double sixth = ranks[0][std::min<Size>(5, index.size() - 1)].squared_distance;
  for (const double radius : {0.0, std::sqrt(sixth)})
    check_radius(index, queries, ranks, radius, threads);
}

}  // namespace quantree::test
