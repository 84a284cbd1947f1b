#pragma once

#include "methods/breathing/cell_space.hpp"

namespace quantree {

/// A partition of a table's rows into cells, with the moves that change it. A copy is independent
/// of its original. The table and the threads must outlive both.
class Clusters {
 public:
  /// No row has a cell yet. If `spherical`, the rows have length 1 and the cost is that of cosine
  /// k-means. `row_work` is about the nanoseconds that measuring one row takes.
  Clusters(const Data& table, std::unique_ptr<CellSpace> space, bool spherical, double row_work,
           const Threads& threads);

  [[nodiscard]] Size size() const { return std::ssize(cells_); }
  /// The cell of each row, or -1 for a row without weight.
  [[nodiscard]] const Eigen::VectorXi& labels() const { return labels_; }
  /// What the moves lower. Without `spherical`, it is the sum of squared distances, for weights
  /// that are scaled to at most 1.
  [[nodiscard]] double cost() const;
  /// Whether the distances are well above what the space can resolve.
  [[nodiscard]] bool is_resolved() const;

  /// Makes these the only rows that the first cells can be given to.
  void seed_among(std::span<const std::int32_t> rows);
  /// Gives up to `count` rows with large errors a cell of their own each. Returns false if no row
  /// has an error.
  bool add_cells(Size count, Random& random);
  /// Offers each of some rows one of Hartigan's moves, and returns how many moved.
  Size pass(std::span<const std::int32_t> listed);
  /// About this share of the rows: those that came nearest to moving when they were last measured.
  [[nodiscard]] std::vector<std::int32_t> boundary_rows(double share) const;
  /// Merges cells by Ward's rule until `size` are left.
  void merge_down_to(Size size);

 private:
  struct Cell : CellTotals {
    Size count = 0;
    /// The largest totals since the cell was last summed afresh.
    CellTotals peak;
  };
  /// A space that is copied with its owner.
  struct OwnSpace : std::unique_ptr<CellSpace> {
    explicit OwnSpace(std::unique_ptr<CellSpace> space) : unique_ptr(std::move(space)) {}
    OwnSpace(const OwnSpace& other) : unique_ptr(other->clone()) {}
    OwnSpace(OwnSpace&&) = default;
    OwnSpace& operator=(OwnSpace&&) = default;
    OwnSpace& operator=(const OwnSpace&) = delete;
    ~OwnSpace() = default;
  };

  [[nodiscard]] double weight(Size row) const { return weights_ ? (*weights_)[row] : 1; }
  [[nodiscard]] double cost_of(CellTotals cell) const;
  [[nodiscard]] bool may_leave(Size row) const;
  /// Measures a row, and returns the cell that it is best put in. It notes its error and margin.
  std::int32_t best_cell(Size row, double* distances);
  /// `distances` are those of the row, as they were before the move.
  void move(Size row, std::int32_t to, const double* distances);
  void change(Size row, double signed_weight, Size cell, double distance);
  void sum_afresh(Size cell);
  /// The squared distances between all the centroids.
  [[nodiscard]] Points centroid_distances() const;
  void absorb(Size from, Size to, CellTotals after);

  OwnSpace space_;
  bool spherical_;
  double row_work_;
  const Threads* threads_;
  std::shared_ptr<const Vector> weights_;
  Eigen::VectorXi labels_;
  /// The weight times the squared distance of each row, when it was last measured.
  Vector errors_;
  /// By how much each row's best cell then beat another.
  Vector margins_;
  std::vector<Cell> cells_;
  /// For each cell, mass / (mass + 1), which spares rows of weight 1 a division.
  std::vector<double> joining_;
  /// The share of the rows that moved in the last pass, or 1 if the cells have changed since.
  double unrest_ = 1;
};

}  // namespace quantree
