#include "select/trials.hpp"

#include <cmath>

#include "query/batch.hpp"
#include "row_kernels.hpp"
#include "stopwatch.hpp"

namespace quantree::selection {

// A sorted batch is searched in runs of neighbours, which a thin sample could not imitate. So the
// sample is made of a few stretches of the batch, in case the caller has sorted it, and the index
// sorts it too.
std::vector<double> Trials::draw(Size count, Size round) const {
  const Rows all = wanted_.queries;
  const Size run = count >= 256 ? 32 : 1;
  const Size runs = std::max<Size>(1, std::min(count, all.count) / run);
  std::vector<double> drawn;
  for (Size i = 0; i < runs; ++i) {
    const Size first =
        spread_place(2 * i + round % 2, 2 * runs, std::max<Size>(all.count - run + 1, 1));
    const auto values = all.slice(first, std::min(first + run, all.count)).flat();
    // A batch is planned before it is checked.
    if (in_range(values)) drawn.insert(drawn.end(), values.begin(), values.end());
  }
  return drawn;
}

double Trials::time_once(const Index& index, Size k, Size count, Size round) const {
  const std::vector<double> drawn = draw(count, round);
  const Rows queries = rows_of(drawn, index.dim());
  if (queries.count == 0) return kInfinity;
  const Size block = std::min({batch_, queries.count, QueryBatch::block_size_for(k)});
  std::vector<std::int32_t> indices(block * k);
  std::vector<double> distances(block * k);
  std::vector<Size> counts(block);
  std::vector<double> gathered;
  const ListSink ignore = [](auto... /*list*/) {};
  Search search{
      wanted_.goal, queries,      wanted_.squared_radius, {k, indices.data(), distances.data()},
      &ignore,      counts.data()};

  const Stopwatch watch;
  Rows ordered = queries;
  if (wanted_.batch > 0) {
    const BatchPlan plan = IndexAccess::plan(index, search);
    if (!plan.order.empty()) ordered = gather(queries, plan.order, gathered);
  }
  for (Size first = 0; first < queries.count; first += block)
    IndexAccess::answer(index,
                        search.of(ordered.slice(first, std::min(first + block, queries.count))));
  return 1e9 * watch.seconds() / static_cast<double>(queries.count);
}

// The first round is short. It warms the caches, and corrects the expected time before the second
// spends the budget. Whatever disturbs a round slows it, so the faster one counts.
double Trials::time(const Index& index, double expected, double budget) const {
  constexpr double kMaxSample = 4096;
  constexpr Size kThin = 64;
  // Quick queries are timed in whole packets, or the set-up of a call would swamp them.
  constexpr double kQuick = 400;
  constexpr Size kPacket = 64;
  const Size least = batch_ < kSmallCall ? 1 : expected < kQuick ? kPacket : 8;
  const Size k = std::min(wanted_.k(), index.size());
  const double first = time_once(index, k, least, 0);
  // The first round may have paid for a set-up, so it is trusted only in part.
  const auto affordable =
      static_cast<Size>(std::min(budget / std::max(expected, first / 2), kMaxSample));
  const Size sample =
      std::max(least, affordable < kPacket ? affordable : affordable / kPacket * kPacket);
  const double cold = std::min(first, time_once(index, k, sample, 1));
  // The queries of a large batch find much of what they read in the cache, left there by their
  // neighbours. A thin sample finds none of it, and one that is repeated finds all.
  if (wanted_.batch == 0 || sample * kThin > batch_ || sample > 4 * kPacket) return cold;
  return std::sqrt(cold * std::min(cold, time_once(index, k, least, 0)));
}

// The sample has as large a share of the points that the filter cannot rule out. So the ratio of
// its time to the guess holds for the whole table too.
double Trials::scan_time(const PointStore& points) const {
  constexpr Size kQueries = 32;
  const Size dim = points.dim();
  const Size rows = std::min(points.size() / 2, std::clamp<Size>((Size{1} << 16) / dim, 256, 4096));
  const Size k = ceil_div(wanted_.k() * rows, points.size());
  const auto pilot = build(Candidate::brute, points.sample(rows), {.threads = 1}, 0);
  const double time =
      std::min(time_once(*pilot, k, kQueries / 4, 0), time_once(*pilot, k, kQueries, 1));
  const Size batch = std::min({kQueries, batch_, wanted_.queries.count});
  return time / guess_query_time(Candidate::brute, {rows, dim, k, batch}) *
         guess_query_time(Candidate::brute, {points.size(), dim, wanted_.k(), batch_});
}

bool Trials::lacks_contrast(const PointStore& points) const {
  constexpr Size kProbes = 8;
  // Among 256 Gaussian points, the ratio of the squared distances is this at about 16 dimensions.
  constexpr double kHopeless = 0.33;
  const Size rows = std::min<Size>(256, points.size());
  const std::vector<double> drawn = draw(kProbes, 0);
  const Rows probes = rows_of(drawn, points.dim());
  const HeldRows held = points.rows();
  std::vector<double> distances(rows);
  Size hopeless = 0;
  for (Size q = 0; q < probes.count; ++q) {
    for (Size i = 0; i < rows; ++i) {
      const Size row = spread_place(i, rows, points.size());
      distances[i] =
          held.visit([&](auto all) { return quick_distance(all[row], probes[q], all.dim); });
    }
    std::ranges::nth_element(distances, distances.begin() + rows / 2);
    hopeless += std::ranges::min(distances) > kHopeless * distances[rows / 2] ? 1 : 0;
  }
  return 4 * hopeless > 3 * probes.count;
}

// A query of a tree has a part that hardly depends on the number of points, and is at most its time
// in the best case. The rest goes on reading points. It grows in proportion to them if the tree
// cannot tell their distances apart, and otherwise more slowly, though with more cache misses.
Forecast Trials::tree_time(Candidate candidate, const PointStore& points, double budget) const {
  constexpr double kExponent = 0.8;
  constexpr double kCacheMisses = 1.25;
  const Size rows = pilot_size(points.size());
  const double ratio = static_cast<double>(points.size()) / static_cast<double>(rows);
  const SharedPoints sample = points.sample(rows);
  const Stopwatch watch;
  const auto pilot = build(candidate, sample, {.threads = 1}, 0);
  const double set_up = guess_build_time(candidate, 0, points.dim());
  const double build_time = std::max(1e9 * watch.seconds() - 2 * set_up, 0.0);
  const double best_case = best_case_time(candidate, {rows, points.dim(), wanted_.k(), batch_});
  const double each = time(*pilot, best_case, budget / 2);
  // A ball holds fewer of a sample's points, so a search by radius shows little but that part.
  const double fixed = wanted_.k() > 0 ? std::min(each, 2 * best_case) : each / 3;
  return {kCacheMisses * fixed + (each - fixed) * std::pow(ratio, kExponent),
          set_up + kCacheMisses * ratio * build_time};
}

}  // namespace quantree::selection
