#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "quantree/core/points.hpp"
#include "quantree/nns/neighbor.hpp"
#include "quantree/nns/profile.hpp"

namespace quantree {

/// The k nearest points of each query: one row per query, by distance and then by index.
struct Neighbors {
  Matrix<std::int32_t> indices;
  Matrix<double> squared_distances;
};

/// The points within a radius of each query: one list per query, by distance and then by index.
using NeighborLists = std::vector<std::vector<Neighbor>>;

/// Exact nearest-neighbour search over a set of points, which the index copies.
///
/// Every backend returns the points with the least squared_distance, ties going to the lowest
/// index. The const members may be called from many threads at once. To add a backend, derive from
/// this class and override name() and find_nearest().
class Index {
 public:
  /// Throws InputError if there is no point, or a coordinate or the dimension is out of range.
  explicit Index(const PointsRef& points);
  virtual ~Index() = default;
  Index(const Index&) = delete;
  Index& operator=(const Index&) = delete;

  [[nodiscard]] const Points& points() const { return points_; }
  [[nodiscard]] Size size() const { return points_.rows(); }
  [[nodiscard]] Size dim() const { return points_.cols(); }

  /// The k nearest points of each query, on `threads` threads (0 for all). Throws InputError if k
  /// is not in 1..size(), or the queries have another dimension or a coordinate out of range.
  [[nodiscard]] Neighbors nearest(const PointsRef& queries, Size k = 1, int threads = 0) const;

  /// The points whose squared distance to each query is at most radius·radius. Throws InputError
  /// for a negative radius, and for queries as nearest() does.
  [[nodiscard]] NeighborLists within(const PointsRef& queries, double radius,
                                     int threads = 0) const;

  /// Counts the work of nearest(queries), in a separate, slower search on one thread. Empty if the
  /// backend does not count. Throws InputError for queries as nearest() does.
  [[nodiscard]] std::optional<SearchProfile> profile(const PointsRef& queries) const;

  /// Replaces the points by as many others, in the same order, and returns true. Searches stay
  /// exact, but slow down as the points leave the places the index was built on. Returns false
  /// if the backend cannot do it; the index is then unchanged, and a new one must be built. No
  /// query may run meanwhile. Throws InputError for points of another shape, or out of range.
  bool refit(const PointsRef& points);

  /// The name of the backend.
  [[nodiscard]] virtual std::string name() const = 0;

  /// nearest() on one thread and without checks. `queries` holds whole rows, and each output has k
  /// entries per query.
  virtual void find_nearest(std::span<const double> queries, Size k,
                            std::span<std::int32_t> indices,
                            std::span<double> squared_distances) const = 0;

  /// within() on one thread and without checks. Appends to one list per query, in any order.
  /// The default computes every distance.
  virtual void find_within(std::span<const double> queries, double squared_radius,
                           std::span<std::vector<Neighbor>> found) const;

 protected:
  /// Adds the work of finding each query's nearest point to `profile`, or returns false.
  virtual bool count(std::span<const double> /*queries*/, SearchProfile& /*profile*/) const {
    return false;
  }

  /// Adapts the structure to `points`, which are about to replace points(), or returns false.
  virtual bool adapt(const Points& /*points*/) { return false; }

 private:
  Points points_;
};

}  // namespace quantree
