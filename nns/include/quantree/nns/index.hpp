#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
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

/// The same lists, end to end. Those of query q run from offsets[q] to offsets[q + 1].
struct FlatNeighbors {
  std::vector<Size> offsets;
  Eigen::Matrix<std::int32_t, Eigen::Dynamic, 1, Eigen::DontAlign> indices;
  Vector squared_distances;
};

/// Takes the list of one query, by distance and then by index. The spans last only for the call.
using ListSink = std::function<void(Size query, std::span<const std::int32_t> indices,
                                    std::span<const double> squared_distances)>;

// Parts of the library's own backends, which are no part of its interface.
class PointStore;
struct Search;
struct BatchPlan;

/// Exact nearest-neighbour search over a set of points, which the index copies.
///
/// Every backend returns the points with the least squared_distance, ties going to the lowest
/// index. The const members may be called from many threads at once. To add a backend, derive from
/// this class and override name() and find_nearest().
class QUANTREE_EXPORT Index {
 public:
  /// Throws InputError if there is no point, or a coordinate or the dimension is out of range.
  explicit Index(const PointsRef& points);
  /// The same, copying on `threads` threads (0 for all).
  Index(const PointsRef& points, int threads);
  virtual ~Index() = default;
  Index(const Index&) = delete;
  Index& operator=(const Index&) = delete;

  /// An index of floats widens them at the first call, and then holds this copy too.
  [[nodiscard]] const Points& points() const;
  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] Size dim() const { return dim_; }

  /// The k nearest points of each query, on `threads` threads (0 for all). Throws InputError if k
  /// is not in 1..size(), or the queries have another dimension or a coordinate out of range.
  [[nodiscard]] Neighbors nearest(const PointsRef& queries, Size k = 1, int threads = 0) const;

  /// nearest() among the points that within() would list. A rank that none fills has the index -1
  /// and an infinite distance.
  [[nodiscard]] Neighbors nearest_within(const PointsRef& queries, Size k, double radius,
                                         int threads = 0) const;

  /// The nearest points of one query within `radius`, as many as the two outputs hold, which must
  /// be equally long. Returns how many there are, and fills the rest as nearest_within() does. It
  /// runs on the calling thread. A box tree with the default leaf size allocates nothing for up to
  /// 200 neighbours, and only once in each thread for up to 50,000.
  Size nearest_to(std::span<const double> query, std::span<std::int32_t> indices,
                  std::span<double> squared_distances,
                  double radius = std::numeric_limits<double>::infinity()) const;

  /// The nearest point of one query, in the same way.
  [[nodiscard]] Neighbor nearest_to(std::span<const double> query) const;

  /// The points whose squared distance to each query is at most radius·radius. Throws InputError
  /// for a negative radius, and for queries as nearest() does.
  [[nodiscard]] NeighborLists within(const PointsRef& queries, double radius,
                                     int threads = 0) const;

  /// within() in three arrays, which is faster. Throws InputError if they outgrow the memory.
  [[nodiscard]] FlatNeighbors within_flat(const PointsRef& queries, double radius,
                                          int threads = 0) const;

  /// The lengths of the lists of within(), without making them.
  [[nodiscard]] std::vector<Size> count_within(const PointsRef& queries, double radius,
                                               int threads = 0) const;

  /// Each pair of points within `radius` of each other, once: within_flat(points()), keeping for
  /// each point only those of a higher index.
  [[nodiscard]] FlatNeighbors pairs_within(double radius, int threads = 0) const;

  /// Counts the work of nearest(queries), in a separate, slower search on one thread. Empty if the
  /// backend does not count. Throws InputError for queries as nearest() does.
  [[nodiscard]] std::optional<SearchProfile> profile(const PointsRef& queries) const;

  /// Replaces the points by as many others, in the same order, and returns true. Searches stay
  /// exact, but slow down as the points leave the places the index was built on. Returns false
  /// if the backend cannot do it; the index is then unchanged, and a new one must be built. No
  /// query may run meanwhile. Throws InputError for points of another shape, or out of range.
  bool refit(const PointsRef& points);

  /// The name of the backend. For "auto", that of the one now in use.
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
  /// For the library's own backends, several of which may share one copy of the points.
  explicit Index(std::shared_ptr<PointStore> store);

  /// How to answer a batch.
  struct Plan {
    /// An index of the same points.
    const Index* engine;
    /// The rows of the queries in the order to take them in, or none for their own order.
    std::vector<std::int32_t> order;
  };

  /// Called once for a batch, before its coordinates are checked. k is 0 if a radius bounds the
  /// search.
  [[nodiscard]] virtual Plan plan(std::span<const double> /*queries*/, Size /*k*/,
                                  int /*threads*/) const {
    return {this, {}};
  }

  /// nearest_within(), in the manner of find_nearest(). The default calls that, and so does not
  /// prune by the radius.
  virtual void find_nearest_within(std::span<const double> queries, Size k, double squared_radius,
                                   std::span<std::int32_t> indices,
                                   std::span<double> squared_distances) const;

  /// Passes each query's list to `sink`, in turn. The default sorts those of find_within().
  virtual void find_lists(std::span<const double> queries, double squared_radius,
                          const ListSink& sink) const;

  /// count_within() on one thread and without checks. The default calls find_within().
  virtual void find_counts(std::span<const double> queries, double squared_radius,
                           std::span<Size> counts) const;

  /// Adds the work of finding each query's nearest point to `profile`, or returns false.
  virtual bool count(std::span<const double> /*queries*/, SearchProfile& /*profile*/) const {
    return false;
  }

  /// Adapts the structure to `points`, which are about to replace points(), or returns false.
  virtual bool adapt(const Points& /*points*/) { return false; }

 private:
  class Batch;
  friend struct IndexAccess;

  // All that the queries ask of a backend. These call the functions above, unless one of the
  // library's own backends overrides them.
  [[nodiscard]] virtual BatchPlan plan_batch(const Search& batch) const;
  virtual void answer(const Search& search) const;

  std::shared_ptr<PointStore> store_;
  Size size_;
  Size dim_;
};

}  // namespace quantree
