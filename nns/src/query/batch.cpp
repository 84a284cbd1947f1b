#include "query/batch.hpp"

namespace quantree {

Size QueryBatch::block_size_for(Size k) {
  return std::clamp<Size>(24576 / std::max<Size>(k, 1), 64, 768);
}

// One query needs no threads. A negative count is still passed on, for Threads to refuse.
QueryBatch::QueryBatch(const PointsRef& queries, Size dim, Size block_size, int threads)
    : block_size_(block_size), threads_(queries.rows() > 1 || threads < 0 ? threads : 1) {
  if (queries.rows() == 0) return;
  check_query_dim(queries.cols(), dim);
  if (queries.outerStride() != dim) packed_ = queries;
  rows_ = {packed_.size() > 0 ? packed_.data() : queries.data(), queries.rows(), dim};
}

void QueryBatch::follow(BatchPlan plan) {
  order_ = std::move(plan.order);
  if (plan.block_size == 0) return share_evenly(plan.engine->size() * plan.engine->dim());
  block_size_ = plan.block_size;
}

void QueryBatch::share_evenly(Size values) {
  constexpr Size kSmallTable = 1 << 16;
  constexpr Size kBlocksPerThread = 8;
  if (threads_.count() == 1 || values < kSmallTable) return;
  block_size_ = std::min(block_size_, ceil_div(rows_.count, kBlocksPerThread * threads_.count()));
}

QueryBlock QueryBatch::fetch(Size number, std::vector<double>& gathered) const {
  const Size first = number * block_size_;
  const Size count = std::min(block_size_, rows_.count - first);
  if (order_.empty()) return {rows_.slice(first, first + count), number, first, nullptr};
  const auto rows = span_of(&order_[first], count);
  return {gather(rows_, rows, gathered), number, first, rows.data()};
}

}  // namespace quantree
