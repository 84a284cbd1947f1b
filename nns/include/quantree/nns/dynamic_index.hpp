#pragma once

#include <memory>

#include "quantree/nns/index.hpp"

namespace quantree {

/// The k nearest points of each query, by distance and then by id. A rank that no point fills has
/// the id -1 and an infinite distance.
struct DynamicNeighbors {
  Matrix<std::int64_t> ids;
  Matrix<double> squared_distances;
};

/// A list for each query, by distance and then by id. That of query q runs from offsets[q] to
/// offsets[q + 1].
struct DynamicLists {
  std::vector<Size> offsets;
  std::vector<std::int64_t> ids;
  std::vector<double> squared_distances;
};

/// All that a DynamicIndex holds: its points by rising id, and the id that it will give next.
struct DynamicContents {
  Points points;
  std::vector<std::int64_t> ids;
  std::int64_t next_id = 0;
};

/// Exact Euclidean search among points that come and go. Distances are those of Index, and ties go
/// to the lowest id. Ids count up from 0, and are never used again.
///
/// Any member may be called from many threads at once. Queries run side by side, and a change waits
/// for them. A member that throws InputError has changed nothing.
class QUANTREE_EXPORT DynamicIndex {
 public:
  /// `threads` is for building trees, or 0 for all.
  explicit DynamicIndex(Size dim, int threads = 0);
  /// Restores what contents() gave.
  explicit DynamicIndex(const DynamicContents& contents, int threads = 0);
  ~DynamicIndex();
  DynamicIndex(DynamicIndex&& other) noexcept;
  DynamicIndex& operator=(DynamicIndex&& other) noexcept;

  [[nodiscard]] Size dim() const;
  [[nodiscard]] Size size() const;
  [[nodiscard]] DynamicContents contents() const;

  /// Copies the points, and returns the id of the first. The others follow it one by one.
  std::int64_t add(const PointsRef& points);

  /// Throws InputError for an id that is not in the index, or is given twice.
  void remove(std::span<const std::int64_t> ids);

  /// The k nearest points within `radius` of each query, on `threads` threads (0 for all).
  [[nodiscard]] DynamicNeighbors nearest(
      const PointsRef& queries, Size k = 1, int threads = 0,
      double radius = std::numeric_limits<double>::infinity()) const;

  /// nearest() for one query, into two outputs of the same length k, on the calling thread.
  void nearest_to(std::span<const double> query, std::span<std::int64_t> ids,
                  std::span<double> squared_distances,
                  double radius = std::numeric_limits<double>::infinity()) const;

  /// The points whose squared distance to each query is at most radius·radius.
  [[nodiscard]] DynamicLists within(const PointsRef& queries, double radius, int threads = 0) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace quantree
