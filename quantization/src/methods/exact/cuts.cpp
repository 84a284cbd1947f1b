// The least cost is convex in the number of cells, so some penalty per cell makes that number the
// best of all (Grønlund and others, 2017). With a penalty in place of a count, one pass of dynamic
// programming will do, in memory that does not depend on the number of cells.

#include "methods/exact/cuts.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <limits>
#include <numeric>
#include <tuple>

namespace quantree {
namespace {

/// The error allowed in the cost of a cell, as a share of the penalty. Less would take the long
/// arithmetic more often.
constexpr double kCostTolerance = 1e-11;
/// The penalty is first sought on one place in this many, while a cell then still has
/// kLeastPlacesPerCell. The finer line then seldom needs a second pass.
constexpr Size kCoarsening = 16;
constexpr Size kLeastPlacesPerCell = 32;

struct Cutting {
  std::vector<Size> cuts;
  double cost = 0;
  double penalty = 0;  ///< One for which it is best.

  [[nodiscard]] Size cells() const { return std::ssize(cuts) - 1; }
};

/// By the quadrangle inequality, once a later start is better for some end, it is so for all later
/// ends. So each start in the queue is the best for one range of ends.
Cutting cut_with_penalty(const std::vector<Moments>& places, double penalty) {
  struct Reign {
    std::int32_t start;
    std::int32_t first_end;
  };
  const Size last = std::ssize(places) - 1;
  std::vector<double> totals(last + 1);
  std::vector<std::int32_t> starts(last + 1);
  std::deque<Reign> queue{{0, 1}};
  const auto total = [&](Size start, Size end) {
    return totals[start] + interval_cost(places[start], places[end], kCostTolerance * penalty);
  };
  for (Size place = 1;; ++place) {
    if (queue.size() > 1 && queue[1].first_end <= place) queue.pop_front();
    starts[place] = queue.front().start;
    totals[place] = total(starts[place], place) + penalty;
    if (place == last) break;
    const auto wins = [&](Size end) { return total(place, end) < total(queue.back().start, end); };
    if (!wins(last)) continue;
    Size lost = place;
    while (!queue.empty() && wins(lost = std::max<Size>(queue.back().first_end, place + 1)))
      queue.pop_back();
    Size won = place + 1;
    if (!queue.empty()) {  // The new range usually begins just after the last, so gallop.
      for (Size stride = 1; (won = std::min(lost + stride, last)) < last && !wins(won); stride *= 2)
        lost = won;
      while (won - lost > 1)
        (wins(std::midpoint(lost, won)) ? won : lost) = std::midpoint(lost, won);
    }
    queue.push_back({static_cast<std::int32_t>(place), static_cast<std::int32_t>(won)});
  }
  Cutting found{{last}, 0, penalty};
  for (Size end = last; end > 0; end = starts[end]) {
    found.cuts.push_back(starts[end]);
    found.cost += interval_cost(places[starts[end]], places[end], 0);
  }
  std::ranges::reverse(found.cuts);
  return found;
}

/// Two cuttings that are best for one penalty can swap ends where a cell of the finer lies within a
/// cell of the coarser, and stay best. Some such cell gives any count in between.
std::vector<Size> splice(const Cutting& coarse, const Cutting& fine, Size cells) {
  const Size shift = cells - coarse.cells();
  Size i = 0;
  while (fine.cuts[i + shift + 1] > coarse.cuts[i + 1]) ++i;
  std::vector<Size> cuts(fine.cuts.begin(), fine.cuts.begin() + i + shift + 1);
  cuts.insert(cuts.end(), coarse.cuts.begin() + i + 1, coarse.cuts.end());
  return cuts;
}

/// Keeps the widest gap of each stretch, and every place in the tails, whose cells are short.
std::vector<Moments> coarser(const std::vector<Moments>& places) {
  const Size count = std::ssize(places);
  const Size tail = count / (4 * kCoarsening);
  const auto value_before = [&](Size i) {
    return places[i].first.above(places[i - 1].first) / places[i].mass.above(places[i - 1].mass);
  };
  std::vector<Moments> kept(places.begin(), places.begin() + tail);
  for (Size first = tail; first < count - tail; first += kCoarsening) {
    Size widest = first;
    double most = 0;
    double before = value_before(first);
    for (Size i = first; i < std::min(first + kCoarsening, count - tail); ++i) {
      const double after = value_before(i + 1);
      if (after - before > most) std::tie(most, widest) = std::pair(after - before, i);
      before = after;
    }
    kept.push_back(places[widest]);
  }
  kept.insert(kept.end(), places.end() - tail, places.end());
  return kept;
}

Cutting cut_into(const std::vector<Moments>& places, Size cells) {
  const Size last = std::ssize(places) - 1;
  Cutting coarse{{0, last},
                 interval_cost(places[0], places[last], 0),
                 std::numeric_limits<double>::infinity()};
  if (cells == 1) return coarse;
  Cutting fine;  // Every value on its own, until a better one is found.
  // The cost of a smooth density falls as 1/cells², and so the penalty as 1/cells³.
  double guess = last > kCoarsening * kLeastPlacesPerCell * cells
                     ? cut_into(coarser(places), cells).penalty
                     : 2 * coarse.cost / std::pow(cells, 3);
  while (true) {
    const Size most = fine.cuts.empty() ? last : fine.cells();
    // At the slope of their chord, either a cutting between the two is best, or both are.
    const bool chord = !(guess > fine.penalty && guess < coarse.penalty);
    Cutting found = cut_with_penalty(places, chord ? std::max(0.0, coarse.cost - fine.cost) /
                                                         static_cast<double>(most - coarse.cells())
                                                   : guess);
    if (found.cells() == cells) return found;
    const bool between = found.cells() > coarse.cells() && found.cells() < most;
    if (chord && !between) {
      fine.cuts.resize(most + 1);
      if (most == last) std::iota(fine.cuts.begin(), fine.cuts.end(), 0);
      return {splice(coarse, fine, cells), 0, found.penalty};
    }
    guess = between
                ? found.penalty *
                      std::pow(static_cast<double>(found.cells()) / static_cast<double>(cells), 3)
                : 0;
    if (between) (found.cells() < cells ? coarse : fine) = std::move(found);
  }
}

}  // namespace

std::vector<Size> best_cuts(const std::vector<Moments>& places, Size cells) {
  return cut_into(places, cells).cuts;
}

}  // namespace quantree
