#include "metric/queries.hpp"

#include "box/search.hpp"

namespace quantree {
namespace {

double wrapped(double x, double period) {
  if (period == Norm::kOpen || (x >= 0 && x < period)) return x;
  const double rest = std::fmod(x, period);
  return rest >= 0 ? rest : rest + period < period ? rest + period : 0;
}

}  // namespace

MetricQueries::MetricQueries(const PointsRef& queries, const Points& points, Norm norm) {
  if (queries.rows() == 0) return;
  check_query_dim(queries.cols(), points.cols());
  if (norm.periods != nullptr || queries.outerStride() != queries.cols()) copy_ = queries;
  rows_ = {copy_.size() > 0 ? copy_.data() : queries.data(), queries.rows(), queries.cols()};
  check_coordinates(rows_, "the queries");
  for (Size i = 0; norm.periods != nullptr && i < rows_.count; ++i) {
    for (Size j = 0; j < rows_.dim; ++j) copy_(i, j) = wrapped(copy_(i, j), norm.periods[j]);
  }
}

void MetricQueries::for_each(const box::Tree& tree, Size k, int threads,
                             const std::function<void(Size, const QueryBlock&)>& search) const {
  const std::vector<std::int32_t> order = box::visiting_order(tree, rows_, k, threads);
  Threads(blocks() > 1 || threads < 0 ? threads : 1).for_each(blocks(), [&](Size number) {
    const Size first = number * kPerBlock;
    const Size count = std::min(kPerBlock, rows_.count - first);
    if (order.empty()) return search(number, {rows_.slice(first, first + count), first, nullptr});
    std::vector<double> gathered;
    search(number, {gather(rows_, span_of(&order[first], count), gathered), first, &order[first]});
  });
}

}  // namespace quantree
