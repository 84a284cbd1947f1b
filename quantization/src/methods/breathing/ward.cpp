// Ward's rule on a full table of distances. swap/merging.cpp does the same job for cells whose
// centroids can be searched by an index.
//
// After a merge, the distances to the new centroid follow from those to the two old ones (G. N.
// Lance and W. T. Williams, "A general theory of classificatory sorting strategies", The Computer
// Journal, 1967). Each cell remembers its cheapest partner, and looks again only when that partner
// has changed and the cell's turn has come.

#include "methods/breathing/ward.hpp"

namespace quantree {

std::vector<CellMerge> ward_merges(std::vector<CellTotals> cells, Points between, Size size,
                                   const std::function<double(CellTotals)>& cost) {
  constexpr double kNever = std::numeric_limits<double>::infinity();
  constexpr std::int32_t kUnknown = -1;
  const auto count = static_cast<std::int32_t>(cells.size());
  const auto united = [&](Size a, Size b) -> CellTotals {
    const double mass = cells[a].mass + cells[b].mass;
    return {mass, cells[a].error + cells[b].error +
                      cells[a].mass * (cells[b].mass / mass) * between(a, b)};
  };
  std::vector<double> costs(count);
  std::ranges::transform(cells, costs.begin(), cost);
  std::vector<double> rises(count, -kNever);
  std::vector<std::int32_t> partners(count, kUnknown);
  const auto find_partner = [&](std::int32_t a) {
    for (std::int32_t b = 0; b < count; ++b) {
      if (b == a || cells[b].mass == 0) continue;
      const double rise = cost(united(a, b)) - costs[a] - costs[b];
      if (partners[a] == kUnknown || rise < rises[a])
        std::tie(rises[a], partners[a]) =
            std::pair(std::min(rise, std::numeric_limits<double>::max()), b);
    }
  };

  std::vector<CellMerge> merges;
  while (count - std::ssize(merges) > size) {
    const auto next = static_cast<std::int32_t>(std::ranges::min_element(rises) - rises.begin());
    if (partners[next] == kUnknown) {
      find_partner(next);
      continue;
    }
    const std::int32_t to = std::min(next, partners[next]);
    const std::int32_t from = std::max(next, partners[next]);
    const CellTotals after = merges.emplace_back(CellMerge{from, to, united(to, from)}).after;
    const double share = cells[from].mass / after.mass;
    const double shortfall = share * (1 - share) * between(to, from);
    for (Size other = 0; other < count; ++other) {
      between(other, to) = between(to, other) = std::max(
          0.0, (1 - share) * between(to, other) + share * between(from, other) - shortfall);
      if (partners[other] == to || partners[other] == from) partners[other] = kUnknown;
    }
    cells[to] = after;
    cells[from] = {};
    costs[to] = cost(after);
    rises[to] = -kNever;
    rises[from] = kNever;
    partners[to] = kUnknown;
  }
  return merges;
}

}  // namespace quantree
