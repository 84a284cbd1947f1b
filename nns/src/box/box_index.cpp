// Builds the box tree of a BoxIndex, and forwards each kind of search to search.hpp.

#include "box/box_index.hpp"

namespace quantree {
namespace {

box::Tree build_boxes(const HeldRows& points, const IndexOptions& options) {
  return {points, options.leaf_size > 0 ? options.leaf_size : box::usual_leaf_size(points),
          Threads(options.threads)};
}

}  // namespace

BoxIndex::BoxIndex(const SharedPoints& source, const IndexOptions& options)
    : PlannedIndex(source),
      threads_(options.threads),
      tree_(build_boxes(source->rows(), options)) {}

void BoxIndex::release_rows() const {
  if (tree_.float_blocks) store().release_floats([this](float* to) { tree_.copy_floats(to); });
}

BatchPlan BoxIndex::plan_batch(const Search& batch) const {
  return {this, box::visiting_order(tree_, batch.queries, batch.k(), batch.threads)};
}

void BoxIndex::answer(const Search& search) const {
  if (search.goal == Search::Goal::nearest) {
    box::find_nearest(tree_, search.queries, search.squared_radius, search.nearest);
  } else if (search.goal == Search::Goal::lists) {
    box::list_within(tree_, search.queries, span_of(&search.squared_radius, 1), *search.sink);
  } else {
    box::count_within(tree_, search.queries, search.squared_radius, search.counts);
  }
}

bool BoxIndex::count(std::span<const double> queries, SearchProfile& profile) const {
  profile.leaf_size = tree_.leaf_size;
  profile.branches = box::kWidth - std::ranges::count(tree_.nodes.back().count, 0);
  const Rows rows = rows_of(queries, dim());
  const HeldRows held = store().rows();
  for (Size q = 0; q < rows.count; ++q) {
    Neighbor best{};
    const box::Work work = box::find_nearest(tree_, rows.slice(q, q + 1), kInfinity,
                                             {1, &best.index, &best.squared_distance});
    profile.distances += work.points + box::kWidth * work.nodes;
    profile.nodes += work.leaves + work.nodes;
    const box::Leaf& start_leaf = tree_.leaves[tree_.locator.leaf_of(rows[q])];
    const auto wins = [&](std::int32_t row) {
      return held.visit([&](auto all) { return squared_distance(rows[q], all[row], dim()); }) ==
             best.squared_distance;
    };
    if (std::ranges::none_of(span_of(&tree_.rows[start_leaf.block * box::kWidth], start_leaf.count),
                             wins))
      ++profile.descent_errors;
  }
  return true;
}

bool BoxIndex::adapt(const Points& moved) {
  // Searches read only the start of a leaf of duplicates, which would be wrong once its points had
  // moved apart.
  const auto holds_duplicates = [&](const box::Leaf& leaf) { return leaf.count > tree_.leaf_size; };
  if (std::ranges::any_of(tree_.leaves, holds_duplicates)) return false;
  tree_.refit(rows_of(moved), Threads(threads_));
  return true;
}

BackendRow box_backend() {
  return {"box", "a tree of boxes, very quick to build",
          [](const SharedPoints& points, const IndexOptions& options) -> std::unique_ptr<Index> {
            auto index = std::make_unique<BoxIndex>(points, options);
            index->release_rows();
            return index;
          }};
}

}  // namespace quantree
