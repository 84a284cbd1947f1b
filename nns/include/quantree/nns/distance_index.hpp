#pragma once

#include <memory>

#include "quantree/nns/backends.hpp"
#include "quantree/nns/metric_index.hpp"

namespace quantree {

/// The last three are functions of the squared distance s between unit vectors, as Index defines
/// it. Points are ranked by s, and are within a radius if that function is at most the radius.
enum class DistanceKind {
  euclidean,
  manhattan,
  chebyshev,
  cosine,     ///< 1 - cos, as s / 2. A row of zeros has no direction, and is refused.
  haversine,  ///< The angle 2 asin(√s / 2), between rows of latitude and longitude in radians.
  earth,      ///< The same for rows in degrees, as kilometres on a sphere of radius 6371.0088.
};

/// A list for each query, by distance and then by index. That of query q runs from offsets[q] to
/// offsets[q + 1].
struct DistanceLists {
  std::vector<Size> offsets;
  Eigen::Matrix<std::int32_t, Eigen::Dynamic, 1, Eigen::DontAlign> indices;
  Vector distances;
};

/// Exact search under a distance that is chosen by name. Its members are those of Index, but take
/// and give plain distances. It copies the points, and may be queried from many threads at once.
class QUANTREE_EXPORT DistanceIndex {
 public:
  /// Manhattan and Chebyshev distances allow only the backends "auto" and "box".
  DistanceIndex(const PointsRef& points, DistanceKind kind, const IndexOptions& options = {});
  DistanceIndex(const FloatPointsRef& points, DistanceKind kind, const IndexOptions& options = {});

  [[nodiscard]] std::string name() const { return index_ ? index_->name() : "box"; }
  [[nodiscard]] Size size() const { return index_ ? index_->size() : by_gaps_->size(); }

  [[nodiscard]] MetricNeighbors nearest(
      const PointsRef& queries, Size k = 1, int threads = 0,
      double radius = std::numeric_limits<double>::infinity()) const;
  [[nodiscard]] DistanceLists within(const PointsRef& queries, double radius,
                                     int threads = 0) const;
  [[nodiscard]] std::vector<Size> count_within(const PointsRef& queries, double radius,
                                               int threads = 0) const;
  [[nodiscard]] DistanceLists pairs_within(double radius, int threads = 0) const;

 private:
  DistanceKind kind_;
  /// Only one of the two is there.
  std::unique_ptr<Index> index_;
  std::unique_ptr<MetricIndex> by_gaps_;
};

}  // namespace quantree
