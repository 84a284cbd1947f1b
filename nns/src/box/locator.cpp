// Locates a batch of points in the nested grids of locator.hpp.

#include "box/locator.hpp"

#include <array>

#include "fixed_dim.hpp"

namespace quantree::box {

namespace {

/// Does Locator::leaves_of. If D is not 0, it is the dimension, and a grid of D axes lists them in
/// their order.
template <Size D>
void locate(const Locator& locator, Rows points, LeafOrGrid* entries) {
  constexpr Size kAtOnce = 128;
  const auto enter = [&](LeafOrGrid entry, const double* point) {
    const Locator::UniformGrid& grid = locator.grids[~entry];
    if (D == 0 || grid.axes != D) return locator.enter(entry, point);
    std::int32_t cell = 0;
    for (Size a = 0; a < D; ++a) cell |= locator.slabs[grid.first_slabs + a].of(point[a]);
    return locator.cells[grid.first_cell + cell];
  };
  // The points that have not reached a leaf yet.
  std::array<Size, kAtOnce> open{};
  for (Size first = 0; first < points.count; first += kAtOnce) {
    const Size end = std::min(first + kAtOnce, points.count);
    Size count = 0;
    for (Size i = first; i < end; ++i) {
      const LeafOrGrid entry = enter(locator.root, points[i]);
      entries[i] = entry;
      open[count] = i;
      count += entry < 0 ? 1 : 0;
    }
    while (count > 0) {
      for (Size i = 0; i < count; ++i) entries[open[i]] = enter(entries[open[i]], points[open[i]]);
      Size left = 0;
      for (Size i = 0; i < count; ++i) {
        open[left] = open[i];
        left += entries[open[i]] < 0 ? 1 : 0;
      }
      count = left;
    }
  }
}

}  // namespace

void Locator::leaves_of(Rows points, LeafOrGrid* entries) const {
  if (root >= 0) {
    std::fill_n(entries, points.count, root);
    return;
  }
  with_fixed_dim<4>(points.dim, [&]<Size D>(FixedDim<D>) { locate<D>(*this, points, entries); });
}

}  // namespace quantree::box
