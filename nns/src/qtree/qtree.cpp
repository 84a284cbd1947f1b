// The backend "qtree": the Index that wraps the tree of tree.hpp, and sends each query to the
// fastest kernel that can answer it.

#include "backend_table.hpp"
#include "qtree/tree.hpp"

namespace quantree {
namespace {

class QTree final : public Index {
 public:
  QTree(const SharedPoints& source, const IndexOptions& options)
      : Index(source),
        threads_(options.threads),
        tree_(rows_of(points()),
              qtree::choose_shape(size(), dim(), options.expected_queries, options.leaf_size,
                                  options.branches),
              threads_) {}

  [[nodiscard]] std::string name() const override { return "qtree"; }

  void find_nearest(std::span<const double> queries, Size k, std::span<std::int32_t> indices,
                    std::span<double> squared_distances) const override {
    const Stage first = k > 1               ? Stage::shortlist
                        : tree_.lookup_grid ? Stage::lookup_grid
                                            : Stage::tree;
    find(first, rows_of(queries, dim()), {k, indices.data(), squared_distances.data()});
  }

  void find_within(std::span<const double> queries, double squared_radius,
                   std::span<std::vector<Neighbor>> found) const override {
    qtree::find_within(tree_, rows_of(points()), rows_of(queries, dim()), squared_radius, found);
  }

 private:
  /// The kernels that find the nearest point, fastest first. Each takes the queries that the one
  /// before left undecided, and the last decides them all.
  enum class Stage { lookup_grid, tree, shortlist };

  void find(Stage stage, Rows queries, const NearestOutput& output) const {
    const Rows all = rows_of(points());
    if (stage == Stage::shortlist) return qtree::find_nearest_k(tree_, all, queries, output);
    std::vector<Size> left;
    (stage == Stage::lookup_grid ? qtree::try_lookup_grid : qtree::try_tree)(
        tree_, {all, queries, output, left});
    if (left.empty()) return;

    Points again(std::ssize(left), dim());
    for (Size i = 0; i < again.rows(); ++i) std::copy_n(queries[left[i]], dim(), &again(i, 0));
    std::vector<std::int32_t> indices(left.size());
    std::vector<double> distances(left.size());
    find(stage == Stage::lookup_grid ? Stage::tree : Stage::shortlist, rows_of(again),
         {1, indices.data(), distances.data()});
    for (Size i = 0; i < again.rows(); ++i) output.set(left[i], {distances[i], indices[i]});
  }

  bool count(std::span<const double> queries, SearchProfile& profile) const override {
    profile.leaf_size = tree_.shape.leaf_size;
    profile.branches = tree_.nodes[0].children;
    qtree::count_work(tree_, rows_of(queries, dim()), profile);
    return true;
  }

  bool adapt(const Points& moved) override {
    // Duplicates share one slot, which would be wrong once they had moved apart.
    if (!tree_.next_duplicate.empty()) return false;
    if (tree_.frame.extent(rows_of(moved)) > qtree::kMaxDrift * Frame::kExtent) return false;
    tree_.lookup_grid.reset();
    qtree::fit(tree_, rows_of(moved), threads_);
    return true;
  }

  Threads threads_;
  qtree::Tree tree_;
};

}  // namespace

BackendRow qtree_backend() {
  return {"qtree", "a quantization tree built for SIMD",
          [](const SharedPoints& points, const IndexOptions& options) -> std::unique_ptr<Index> {
            return std::make_unique<QTree>(points, options);
          }};
}

}  // namespace quantree
