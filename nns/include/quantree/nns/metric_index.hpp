#pragma once

#include <memory>

#include "quantree/nns/index.hpp"

namespace quantree {

/// How a MetricIndex measures, and on how many threads.
struct MetricOptions {
  /// Minkowski's p, from 1 up. Infinity gives the largest gap along an axis.
  double p = 2;
  /// The number of threads, or 0 for all. The result does not depend on it.
  int threads = 0;
};

/// The k nearest points of each query, with plain distances. A rank that no point fills has the
/// index -1 and an infinite distance.
struct MetricNeighbors {
  Matrix<std::int32_t> indices;
  Matrix<double> distances;
};

/// A rising list of points for each query. That of query q runs from offsets[q] to offsets[q + 1].
struct IndexLists {
  std::vector<Size> offsets;
  std::vector<std::int32_t> indices;
};

/// Exact search under the Minkowski metrics, in open space or a periodic box. It copies the points,
/// of which there may be none, and may be queried from many threads at once.
///
/// The gap along an axis is g = |q - x|, or min(g, period - g) once the query is wrapped into the
/// box. Points are ranked by the sum of gap^p in coordinate order, or by the largest gap, and then
/// by index. One is within a radius if that value is at most radius^p, or the radius.
///
/// Members throw InputError for queries as Index does, for a negative radius, for p below 1, and
/// for a p so large that a sum could overflow, or that one which decides the answer underflows.
class QUANTREE_EXPORT MetricIndex {
 public:
  /// `periods` is empty, or has one for each axis: 0 if it is open. Along the others, the points
  /// must lie from 0 up to but not at the period.
  explicit MetricIndex(const PointsRef& points, const Vector& periods = {}, int threads = 0);
  /// The same for float32 points, which stay floats. The answers are those for the same points in
  /// double.
  explicit MetricIndex(const FloatPointsRef& points, const Vector& periods = {}, int threads = 0);
  ~MetricIndex();
  MetricIndex(MetricIndex&& other) noexcept;
  MetricIndex& operator=(MetricIndex&& other) noexcept;

  /// As Index::points().
  [[nodiscard]] const Points& points() const;
  [[nodiscard]] Size size() const;
  [[nodiscard]] Size dim() const;

  [[nodiscard]] MetricNeighbors nearest(
      const PointsRef& queries, Size k, const MetricOptions& options = {},
      double radius = std::numeric_limits<double>::infinity()) const;

  /// nearest() for one query, into two outputs of the same length k, on the calling thread. Under
  /// the Euclidean metric it costs as little as Index::nearest_to.
  void nearest_to(std::span<const double> query, std::span<std::int32_t> indices,
                  std::span<double> distances, double p = 2,
                  double radius = std::numeric_limits<double>::infinity()) const;

  /// `radii` holds one for each query, or one for all.
  [[nodiscard]] IndexLists within(const PointsRef& queries, std::span<const double> radii,
                                  const MetricOptions& options = {}) const;

  /// The lengths of the lists of within(), without making them.
  [[nodiscard]] std::vector<Size> count_within(const PointsRef& queries,
                                               std::span<const double> radii,
                                               const MetricOptions& options = {}) const;

  /// For each point, those of a higher index within the radius.
  [[nodiscard]] IndexLists pairs_within(double radius, const MetricOptions& options = {}) const;

  /// The plain distance of each entry of `lists` from its query.
  [[nodiscard]] Vector distances(const PointsRef& queries, const IndexLists& lists,
                                 const MetricOptions& options = {}) const;

  /// For each of the radii, which may not fall, the pairs of a query and a point that are within it
  /// and not within the one before. A pair counts as the product of its weights; none means all 1.
  [[nodiscard]] Vector count_pairs(const PointsRef& queries, std::span<const double> radii,
                                   const MetricOptions& options = {},
                                   std::span<const double> query_weights = {},
                                   std::span<const double> point_weights = {}) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace quantree
