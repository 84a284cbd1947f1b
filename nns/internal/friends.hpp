#pragma once

// Cell t is a friend of cell s if a query in the Voronoi cell V(s) can be as near to a point of t
// as to the site s. Every test here errs towards friendship, by far more than rounding can amount
// to.

#include <cstdint>
#include <optional>
#include <vector>

#include "rows.hpp"

namespace quantree {

using CellList = std::vector<std::int32_t>;

/// The corners of the Voronoi cells of a set of sites. A point p is as near as s to some query of
/// V(s) exactly when it is so at a corner: in the ball around a vertex, which is the circumsphere
/// of a Delaunay simplex, or beyond the hull facet whose normal is a ray.
class VoronoiCorners {
 public:
  /// The points to be tested lie within `extent` of the first site. Nothing if the sites are
  /// degenerate, or too near it to be sure of the triangulation.
  static std::optional<VoronoiCorners> of(Rows sites, double extent);

  /// The sites that `point` would be joined to if it were added to the triangulation.
  [[nodiscard]] CellList pseudo_insertion(const double* point) const;

  /// The cells that meet a ball, or the outer side of a hull facet, at `site`.
  [[nodiscard]] CellList fast_friends(Size site) const;

 private:
  struct Corner {
    std::vector<Size> sites;
    std::vector<double> direction;  ///< From sites[0] to the vertex, or the unit ray.
    double radius;                  ///< 0 for a ray.
    bool is_ray;
  };

  [[nodiscard]] Rows sites() const { return rows_of(sites_, std::ssize(origin_)); }
  [[nodiscard]] std::vector<double> localise(const double* point) const;
  bool add_corners(const std::vector<std::vector<Size>>& simplices);
  /// Positive outside the corner's ball or half-space: the power of the point, or its depth.
  [[nodiscard]] double outside(const Corner& corner, const double* local) const;
  [[nodiscard]] bool holds(const Corner& corner, const double* local) const;
  [[nodiscard]] bool meets(const Corner& corner, Size cell) const;

  std::vector<double> origin_;
  double extent_ = 1;
  std::vector<double> sites_;  ///< From the origin, in units of the extent.
  std::vector<Corner> corners_;
  std::vector<std::vector<Size>> corners_at_;
  std::vector<std::vector<Size>> neighbors_;
};

struct FriendLists {
  std::vector<CellList> lists;  ///< Each includes its own cell.
  /// Farther than this from its site, a query's distances could tie by rounding alone.
  double max_squared_distance;

  /// The friends of a query's cell, from its squared distances to the sites. Nothing if it is too
  /// far, or too near a boundary to be sure of its cell.
  [[nodiscard]] std::optional<std::span<const std::int32_t>> of(
      const double* squared_distances) const;
};

/// `points` come cell by cell, up to each of `ends`, and include the sites. `exact` pseudo-inserts
/// each point; otherwise only the sites are used. Nothing if the sites are degenerate.
std::optional<FriendLists> find_friends(Rows sites, Rows points, std::span<const Size> ends,
                                        bool exact);

/// The greatest distance from `centre` to one of `points`.
double extent_from(const double* centre, Rows points);

}  // namespace quantree
