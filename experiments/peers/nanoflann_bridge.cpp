// nanoflann at its best: the dimension is fixed at compile time, and results go to the caller's
// arrays.

#include <cmath>
#include <cstdint>
#include <nanoflann.hpp>
#include <vector>

#include "frames.hpp"

namespace {

#if NANOFLANN_VERSION >= 0x150
using Match = nanoflann::ResultItem<std::uint32_t, double>;
using SearchParameters = nanoflann::SearchParameters;
#else
using Match = std::pair<std::uint32_t, double>;
using SearchParameters = nanoflann::SearchParams;
#endif

class Tree {
 public:
  virtual ~Tree() = default;
  virtual void query(const double* queries, std::int64_t count, std::int64_t k,
                     std::uint32_t* indices, double* squared_distances) const = 0;
  virtual void within(const double* queries, std::int64_t count, double radius,
                      std::int64_t* counts) const = 0;
};

template <int D>
struct Cloud {
  const double* data;
  std::size_t count;

  [[nodiscard]] std::size_t kdtree_get_point_count() const { return count; }
  [[nodiscard]] double kdtree_get_pt(std::size_t i, std::size_t j) const { return data[i * D + j]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

template <int D>
class FixedTree final : public Tree {
 public:
  FixedTree(const double* points, std::size_t count, std::size_t leaf_size)
      : cloud_{points, count},
        tree_(D, cloud_, nanoflann::KDTreeSingleIndexAdaptorParams(leaf_size)) {}

  void query(const double* queries, std::int64_t count, std::int64_t k, std::uint32_t* indices,
             double* squared_distances) const override {
    for (std::int64_t q = 0; q < count; ++q) {
      tree_.knnSearch(queries + q * D, k, indices + q * k, squared_distances + q * k);
    }
  }

  /// Each sorted list overwrites the one before, which spares nanoflann the cost of keeping them.
  void within(const double* queries, std::int64_t count, double radius,
              std::int64_t* counts) const override {
    std::vector<Match> matches;
    // nanoflann leaves out a point on the boundary.
    const double limit = std::nextafter(radius * radius, HUGE_VAL);
    for (std::int64_t q = 0; q < count; ++q)
      counts[q] = tree_.radiusSearch(queries + q * D, limit, matches, SearchParameters());
  }

 private:
  using Metric = nanoflann::L2_Simple_Adaptor<double, Cloud<D>>;
  Cloud<D> cloud_;
  nanoflann::KDTreeSingleIndexAdaptor<Metric, Cloud<D>, D, std::uint32_t> tree_;
};

template <int... Dims>
Tree* build(const double* points, std::size_t count, std::int64_t dim, std::size_t leaf_size) {
  Tree* tree = nullptr;
  ((tree = dim == Dims ? new FixedTree<Dims>(points, count, leaf_size) : tree), ...);
  return tree;
}

class ChangingTree {
 public:
  explicit ChangingTree(const Frames& frames)
      : cloud_{frames.points, 0}, tree_(3, cloud_), indices_(frames.k), distances_(frames.k) {}

  void add(std::int64_t first, std::int64_t count) {
    cloud_.count = first + count;
    tree_.addPoints(first, first + count - 1);
  }
  void remove(std::span<const std::int64_t> ids) {
    for (const std::int64_t id : ids) tree_.removePoint(id);
  }
  double query(std::int64_t first, std::int64_t count) {
    double total = 0;
    for (std::int64_t q = first; q < first + count; ++q) {
      nanoflann::KNNResultSet<double, std::uint32_t> found(indices_.size());
      found.init(indices_.data(), distances_.data());
      tree_.findNeighbors(found, cloud_.data + 3 * q, SearchParameters());
      total += distances_.back();
    }
    return total;
  }

 private:
  using Metric = nanoflann::L2_Simple_Adaptor<double, Cloud<3>>;
  Cloud<3> cloud_;
  nanoflann::KDTreeSingleIndexDynamicAdaptor<Metric, Cloud<3>, 3, std::uint32_t> tree_;
  std::vector<std::uint32_t> indices_;
  std::vector<double> distances_;
};

}  // namespace

extern "C" {

/// Null if the dimension was not compiled in. `points` must outlive the tree.
void* peer_build(const double* points, std::int64_t count, std::int64_t dim,
                 std::int64_t leaf_size) {
  return build<2, 3, 4, 5, 6, 7, 8, 10, 12, 16>(points, count, dim, leaf_size);
}

void peer_query(const void* tree, const double* queries, std::int64_t count, std::int64_t k,
                std::uint32_t* indices, double* squared_distances) {
  static_cast<const Tree*>(tree)->query(queries, count, k, indices, squared_distances);
}

void peer_within(const void* tree, const double* queries, std::int64_t count, double radius,
                 std::int64_t* counts) {
  static_cast<const Tree*>(tree)->within(queries, count, radius, counts);
}

void peer_play(Frames* frames) {
  ChangingTree tree(*frames);
  play(*frames, tree);
}

int peer_version() {
  return NANOFLANN_VERSION;
}

void peer_free(void* tree) {
  delete static_cast<Tree*>(tree);
}
}
