#pragma once

#include <array>
#include <vector>

#include "rows.hpp"

namespace quantree {

using Corner = std::array<double, 2>;
using Polygon = std::vector<Corner>;

/// A convex polygon that knows what made each side. Side i leaves corner i.
struct CutPolygon {
  static constexpr Size kUncut = -1;

  Polygon corners;
  std::vector<Size> makers = std::vector<Size>(corners.size(), kUncut);

  /// Keeps the part where height(x) ≤ 0, for an affine function.
  template <class Height>
  void cut(Size maker, const Height& height) {
    bool touched = false;
    for (const Corner& corner : corners) touched = touched || height(corner) > 0;
    if (!touched) return;
    CutPolygon kept;
    kept.corners.reserve(corners.size() + 1);
    kept.makers.reserve(corners.size() + 1);
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Corner& from = corners[i];
      const Corner& to = corners[(i + 1) % corners.size()];
      const bool inside = height(from) <= 0;
      if (inside) kept.add(from, makers[i]);
      if (inside == (height(to) <= 0)) continue;
      const double t = height(from) / (height(from) - height(to));
      kept.add({from[0] + t * (to[0] - from[0]), from[1] + t * (to[1] - from[1])},
               inside ? maker : makers[i]);
    }
    *this = std::move(kept);
  }

  void add(const Corner& corner, Size maker) {
    corners.push_back(corner);
    makers.push_back(maker);
  }
};

}  // namespace quantree
