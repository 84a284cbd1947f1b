#pragma once

#include "methods/breathing/clusters.hpp"
#include "methods/breathing/plan.hpp"

namespace quantree {

/// One start or one cycle of breathing. It counts its own work, so that several can run side by
/// side. The plan must outlive it.
class Attempt {
 public:
  Attempt(Clusters clusters, const BreathingPlan& plan, Random random);

  /// Makes the cells from none. It grows and merges them on all the rows, or else on a sample,
  /// which is quicker and gives more varied results but may miss a rare row.
  void start(bool on_all_rows);
  /// Adds some cells, and merges as many.
  void cycle();
  /// Moves rows until a round of passes saves less than this share of the cost.
  void descend(double min_gain);

  [[nodiscard]] const Clusters& clusters() const { return clusters_; }
  [[nodiscard]] double work() const { return work_; }
  /// The rounds of passes that the last descent took.
  [[nodiscard]] Size descent_length() const { return descent_length_; }
  /// The share of the cost that the merges added.
  [[nodiscard]] double merging_loss() const { return merging_loss_; }

 private:
  std::vector<std::int32_t> draw_sample();
  void count_work(Size rows);
  Size pass(std::span<const std::int32_t> rows);
  /// Lets the new cells settle on these rows, and merges down to the size that is wanted.
  void merge(std::span<const std::int32_t> rows);

  Clusters clusters_;
  const BreathingPlan* plan_;
  Random random_;
  std::vector<std::int32_t> all_rows_;
  double work_ = 0;
  Size descent_length_ = 0;
  double merging_loss_ = 0;
};

}  // namespace quantree
