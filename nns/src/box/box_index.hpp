#pragma once

// The backend "box": the Index that wraps the tree of tree.hpp.

#include "backend_table.hpp"
#include "box/search.hpp"
#include "query/search.hpp"

namespace quantree {

class BoxIndex final : public PlannedIndex {
 public:
  BoxIndex(const SharedPoints& source, const IndexOptions& options);

  [[nodiscard]] std::string name() const override { return "box"; }
  [[nodiscard]] const box::Tree& tree() const { return tree_; }

  /// If the points are floats, makes the tree's copy of them the only one.
  void release_rows() const;

 private:
  [[nodiscard]] BatchPlan plan_batch(const Search& batch) const override;
  void answer(const Search& search) const override;
  bool count(std::span<const double> queries, SearchProfile& profile) const override;
  bool adapt(const Points& moved) override;

  int threads_;
  box::Tree tree_;
};

}  // namespace quantree
