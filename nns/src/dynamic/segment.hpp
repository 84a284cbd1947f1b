#pragma once

#include <optional>

#include "aligned_vector.hpp"
#include "box/search.hpp"

namespace quantree::dynamic {

/// Some points of a DynamicIndex, in the order of their ids. Each has a row, which it keeps when it
/// is removed. The points lie in one of three places:
/// - an open segment has a few blocks, as in a leaf of a box tree, and takes more points;
/// - a closed one has a box tree;
/// - in many dimensions, a closed one has an index of the backend "auto" instead.
///
/// In blocks, a removed point lies at infinity, as an unused lane does, so no search reaches it.
class Segment {
 public:
  static constexpr Size kOpenRows = 128;

  /// An open segment, with no points.
  explicit Segment(Size dim);
  /// A closed segment, of at least one point.
  Segment(const Points& points, std::vector<std::int64_t> ids, int threads);

  [[nodiscard]] Size dim() const { return std::ssize(low_); }
  [[nodiscard]] Size rows() const { return std::ssize(ids_); }
  [[nodiscard]] Size alive() const { return alive_; }
  [[nodiscard]] std::int64_t id_of(Size row) const { return ids_[row]; }
  [[nodiscard]] bool is_removed(Size row) const { return removed_[row]; }
  /// Empty unless the point is here and has not been removed.
  [[nodiscard]] std::optional<Size> row_of(std::int64_t id) const;

  [[nodiscard]] const box::Tree* tree() const { return tree_.get(); }
  [[nodiscard]] const Index* index() const { return index_.get(); }
  [[nodiscard]] const double* open_blocks() const { return open_blocks_.data(); }

  /// A lower bound that needs no allowance, as box/metric-inl.hpp explains.
  [[nodiscard]] double least_squared_distance(const double* query) const {
    double sum = 0;
    for (Size j = 0; j < dim(); ++j) {
      const double gap = query[j] - std::min(std::max(query[j], low_[j]), high_[j]);
      sum += gap * gap;
    }
    return sum;
  }

  /// Whether a point lies outside the box around the points, by more than 0.3 % of its diagonal.
  [[nodiscard]] bool is_far_from(const double* point) const;

  /// The segment must be open, and have a row to spare.
  void append(const double* point, std::int64_t id);
  void remove(Size row);
  /// Appends the ids of the points that are alive, and writes each point to its row of `points`.
  void copy_alive(Points& points, std::vector<std::int64_t>& ids) const;

 private:
  void cover(const double* point);
  void empty_box(box::ParentLink link);
  /// Where the first coordinate of a row lies in the blocks.
  [[nodiscard]] Size offset_of(Size row) const;

  std::vector<double> low_;
  std::vector<double> high_;
  std::vector<std::int64_t> ids_;
  std::vector<bool> removed_;
  Size alive_ = 0;
  AlignedVector<double> open_blocks_;
  std::unique_ptr<Index> index_;
  std::unique_ptr<box::Tree> tree_;
  std::vector<std::uint32_t> slot_of_row_;
  std::vector<std::int32_t> leaf_of_block_;
  std::vector<std::int32_t> alive_in_leaf_;
};

}  // namespace quantree::dynamic
