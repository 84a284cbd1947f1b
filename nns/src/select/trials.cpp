#include "select/trials.hpp"

#include <cmath>

#include "query/batch.hpp"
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
  const double least = batch_ < kSmallCall ? 1 : 8;
  const auto sample_for = [&](double share, double each) {
    return static_cast<Size>(std::clamp(share * budget / each, least, kMaxSample));
  };
  const Size k = std::min(wanted_.k(), index.size());
  const double first = time_once(index, k, std::min<Size>(sample_for(0.25, expected), 64), 0);
  return std::min(first, time_once(index, k, sample_for(0.75, std::min(first, 4 * expected)), 1));
}

// The sample has as large a share of the points that the filter cannot rule out. So the ratio of
// its time to the guess holds for the whole table too.
double Trials::scan_time(const PointStore& points) const {
  constexpr Size kQueries = 32;
  const Size dim = points.dim();
  const Size rows = std::clamp<Size>((Size{1} << 16) / dim, 512, kMinForPilot);
  const Size k = ceil_div(wanted_.k() * rows, points.size());
  const auto pilot = build(Candidate::brute, points.sample(rows), {.threads = 1}, 0);
  const double time =
      std::min(time_once(*pilot, k, kQueries / 4, 0), time_once(*pilot, k, kQueries, 1));
  const Size batch = std::min({kQueries, batch_, wanted_.queries.count});
  return time / guess_query_time(Candidate::brute, {rows, dim, k, batch}) *
         guess_query_time(Candidate::brute, {points.size(), dim, wanted_.k(), batch_});
}

// A tree's time grows as a power of its points. The exponent is 1 for a tree that reads them all,
// and falls with the share f that it reads. On Gaussian points it is about f^0.35.
double Trials::tree_time(Candidate candidate, const PointStore& points, double budget) const {
  constexpr Size kProbes = 8;
  const Size rows = std::max(points.size() / 16, kMinForPilot / 4);
  const auto pilot = build(candidate, points.sample(rows), {.threads = 1}, 0);
  const std::vector<double> probes = draw(kProbes, 0);
  SearchProfile profile;
  if (probes.empty()) return kInfinity;
  IndexAccess::count(*pilot, rows_of(probes, points.dim()), profile);
  const double share = static_cast<double>(profile.distances * points.dim()) /
                       static_cast<double>(std::ssize(probes) * rows);
  const double growth = std::pow(static_cast<double>(points.size()) / static_cast<double>(rows),
                                 std::pow(std::min(share, 1.0), 0.35));
  const double guess = guess_query_time(Candidate::box, {rows, points.dim(), wanted_.k(), batch_});
  return growth * time(*pilot, guess, budget);
}

}  // namespace quantree::selection
