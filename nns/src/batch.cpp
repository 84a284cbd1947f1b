#include "batch.hpp"

#include <algorithm>

namespace quantree {
namespace {

/// Enough queries to hide the scheduling, and few enough to stay in cache with their results.
Size queries_per_block(Size k) {
  return std::clamp<Size>(24576 / std::max<Size>(k, 1), 64, 768);
}

}  // namespace

Index::Batch::Batch(const Index& index, const PointsRef& queries, Size k, int threads,
                    bool by_radius)
    : block_size_(queries_per_block(k)),
      team_(queries.rows() > block_size_ || threads < 0 ? threads : 1),
      plan_{&index, {}} {
  if (queries.rows() == 0) return;
  check_query_dim(queries.cols(), index.dim());
  if (queries.outerStride() != index.dim()) packed_ = queries;
  rows_ = {packed_.size() > 0 ? packed_.data() : queries.data(), queries.rows(), index.dim()};
  plan_ = index.plan(rows_.flat(), by_radius ? 0 : k, threads);
}

QueryBlock Index::Batch::fetch(Size number, std::vector<double>& gathered) const {
  const Size first = number * block_size_;
  const Size count = std::min(block_size_, rows_.count - first);
  if (plan_.order.empty()) return {rows_.slice(first, first + count), first, nullptr};
  const auto rows = span_of(&plan_.order[first], count);
  return {gather(rows_, rows, gathered), first, rows.data()};
}

}  // namespace quantree
