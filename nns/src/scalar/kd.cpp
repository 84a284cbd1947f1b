// The backend "kd": the kd-tree of J. L. Bentley, "Multidimensional binary search trees used for
// associative searching" (1975).
//
// Each node is cut at the median of one coordinate, and the coordinates take turns. A query
// searches the nearer child first, and the other only if its box is near enough to hold an answer.
// The squared distance to a box has one term for each axis, and crossing a cut changes only one of
// them. So it is updated in constant time, which is the incremental distance calculation of S. Arya
// and D. M. Mount, "Algorithms for fast vector quantization" (1993).
//
// The backend "kd-classic" is the plainer tree that S. Corlay times in "A fast nearest neighbor
// search algorithm based on vector quantization" (2011). It splits down to single points, and skips
// the far child by the distance to the one splitting plane.

#include <array>

#include "backend_table.hpp"
#include "query/point_store.hpp"
#include "scalar/scalar_index.hpp"

namespace quantree {
namespace {

/// The tree is balanced, so it needs no links: node n has the children 2n and 2n + 1, and each
/// takes half of its points.
template <bool Classic>
class Kd final : public ScalarIndex<Kd<Classic>> {
 public:
  using Base = ScalarIndex<Kd>;
  using Base::dim, Base::points, Base::size;

  Kd(const SharedPoints& source, const IndexOptions& options)
      : Base(source, chosen_or(options.leaf_size, default_leaf_size(source->dim())), 2),
        leaves_(size()) {
    Size nodes = 1;
    while (ceil_div(size(), nodes) > leaf_size()) nodes *= 2;
    cuts_.resize(nodes);
    std::vector<Keyed> keyed(size());
    build({1, 0, size(), 0}, keyed);
    leaves_.store(rows_of(points()));
  }

  [[nodiscard]] std::string name() const override { return Classic ? "kd-classic" : "kd"; }
  [[nodiscard]] Size scratch_size() const { return dim(); }

  template <class QueryState>
  void search(QueryState& state) const {
    visit(state, 1, 0, size(), 0, 0);
  }

 private:
  using Base::leaf_size;

  static Size default_leaf_size(Size dim) {
    if (Classic) return 1;
    return dim <= 3 ? 16 : 32;
  }

  struct Subtree {
    Size node;
    Size begin;
    Size end;
    Size axis;
  };

  /// The largest coordinate on the left, and the least on the right.
  using Cut = std::array<double, 2>;

  void build(Subtree subtree, std::vector<Keyed>& keyed) {
    const auto [node, begin, end, axis] = subtree;
    if (end - begin <= leaf_size()) return;
    const Members members = leaves_.members(begin, end);
    const auto own = span_of(&keyed[begin], end - begin);
    for (Size i = 0; i < end - begin; ++i) own[i] = {points()(members[i], axis), members[i]};
    const Size half = (end - begin) / 2;
    cut_at(own, half);
    cuts_[node] = {std::ranges::max(own.first(half), {}, &Keyed::key).key,
                   std::ranges::min(own.subspan(half), {}, &Keyed::key).key};
    for (Size i = 0; i < end - begin; ++i) members[i] = own[i].row;
    build({2 * node, begin, begin + half, (axis + 1) % dim()}, keyed);
    build({2 * node + 1, begin + half, end, (axis + 1) % dim()}, keyed);
  }

  /// `bound` is the squared distance to the node's box, and the scratch holds its term on each
  /// axis.
  template <class QueryState>
  void visit(QueryState& state, Size node, Size begin, Size end, Size axis, double bound) const {
    state.count(&SearchProfile::nodes);
    if (end - begin <= leaf_size()) return leaves_.scan(begin, end, state);
    const double x = state.query[axis];
    const Cut& cut = cuts_[node];
    // The classic splitting plane goes through the median, which is the least on the right.
    const Size near = (Classic ? x >= cut[1] : x - cut[0] > cut[1] - x) ? 1 : 0;
    const Size far = 1 - near;
    const std::array<Size, 3> ends{begin, begin + (end - begin) / 2, end};
    const Size next = axis + 1 == state.dim() ? 0 : axis + 1;
    visit(state, 2 * node + near, ends[near], ends[near + 1], next, bound);

    if constexpr (Classic) {
      if (state.must_visit((x - cut[1]) * (x - cut[1])))
        visit(state, 2 * node + far, ends[far], ends[far + 1], next, 0);
      return;
    }
    const double before = state.scratch[axis];
    const double term = (x - cut[far]) * (x - cut[far]);
    bound += term - before;
    if (!state.must_visit(bound)) return;
    state.scratch[axis] = term;
    visit(state, 2 * node + far, ends[far], ends[far + 1], next, bound);
    state.scratch[axis] = before;
  }

  Leaves leaves_;
  std::vector<Cut> cuts_;
};

}  // namespace

BackendRow kd_backend() {
  return {"kd", "a kd-tree",
          [](const SharedPoints& points, const IndexOptions& options) -> std::unique_ptr<Index> {
            return std::make_unique<Kd<false>>(points, options);
          }};
}

BackendRow kd_classic_backend() {
  return {"kd-classic", "the textbook kd-tree, with one point in a leaf",
          [](const SharedPoints& points, const IndexOptions& options) -> std::unique_ptr<Index> {
            return std::make_unique<Kd<true>>(points, options);
          }};
}

}  // namespace quantree
