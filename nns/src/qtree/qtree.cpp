#include <cstdlib>
#include "builtin.hpp"
#include "qtree/tree.hpp"

namespace quantree {
namespace {

double knob(const char* n, double v) {
  const char* e = std::getenv(n);
  return e ? std::atof(e) : v;
}

qtree::Shape choose_shape(Size /*size*/, Size dim, const IndexOptions& options) {
  qtree::Shape shape{.leaf_size = dim <= 6 ? 32 : 16,
                     .branches = (Size)knob("BR", 16),
                     .leaf_branches = (Size)knob("LB", dim <= 4 ? 16 : 256),
                     .iterations = (int)knob("IT", 6),
                     .probe = knob("PR", 0),
                     .fill = knob("FI", 0.8)};
  if (options.leaf_size > 0) shape.leaf_size = options.leaf_size;
  if (options.branches > 0) shape.branches = shape.leaf_branches = options.branches;
  return shape;
}

class QTree final : public Index {
 public:
  QTree(const PointsRef& source, const IndexOptions& options)
      : Index(source),
        threads_(options.threads),
        tree_(rows_of(points()), choose_shape(size(), dim(), options), threads_) {}

  [[nodiscard]] std::string name() const override { return "qtree"; }

  void find_nearest(std::span<const double> queries, Size k, std::span<std::int32_t> indices,
                    std::span<double> squared_distances) const override {
    const auto find = k == 1 ? qtree::find_nearest_one : qtree::find_nearest_k;
    find(tree_, rows_of(points()), rows_of(queries, dim()),
         {k, indices.data(), squared_distances.data()});
  }

  void find_within(std::span<const double> queries, double squared_radius,
                   std::span<std::vector<Neighbor>> found) const override {
    qtree::find_within(tree_, rows_of(points()), rows_of(queries, dim()), squared_radius, found);
  }

 private:
  bool count(std::span<const double> queries, SearchProfile& profile) const override {
    profile.leaf_size = tree_.shape.leaf_size;
    profile.branches = tree_.nodes[0].children;
    qtree::count_work(tree_, rows_of(queries, dim()), profile);
    return true;
  }

  bool adapt(const Points& moved) override {
    // Copies of a point share one slot, so they cannot part.
    if (!tree_.next_copy.empty()) return false;
    if (tree_.frame.extent(rows_of(moved)) > qtree::kMaxDrift * Frame::kExtent) return false;
    qtree::fit(tree_, rows_of(moved), threads_);
    return true;
  }

  Threads threads_;
  qtree::Tree tree_;
};

}  // namespace

std::unique_ptr<Index> make_qtree(const PointsRef& points, const IndexOptions& options) {
  return std::make_unique<QTree>(points, options);
}

}  // namespace quantree
