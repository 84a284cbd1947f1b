#pragma once

// Each rank has answered its share of the queries. These leave the whole answer with the leader.

#include "quantree/nns/index.hpp"
#include "rank_group.hpp"

namespace quantree {

template <class Matrix>
void join_rows(RankGroup& group, Matrix& part) {
  std::vector<typename Matrix::Scalar> all(part.data(), part.data() + part.size());
  group.join_at_leader(all);
  part = Matrix::Map(all.data(), std::ssize(all) / part.cols(), part.cols());
}

inline void join_answers(RankGroup& group, std::vector<Size>& counts) {
  group.join_at_leader(counts);
}

inline void join_answers(RankGroup& group, Neighbors& found) {
  join_rows(group, found.indices);
  join_rows(group, found.squared_distances);
}

inline void join_answers(RankGroup& group, FlatNeighbors& found) {
  std::vector<Size> lengths;
  for (std::size_t q = 1; q < found.offsets.size(); ++q)
    lengths.push_back(found.offsets[q] - found.offsets[q - 1]);
  group.join_at_leader(lengths);
  found.offsets.assign(1, 0);
  for (const Size length : lengths) found.offsets.push_back(found.offsets.back() + length);
  join_rows(group, found.indices);
  join_rows(group, found.squared_distances);
}

}  // namespace quantree
