// The backends "qtree-crude" and "qtree-friends": the two quantization trees of S. Corlay, "A fast
// nearest neighbor search algorithm based on vector quantization" (2011).
//
// Each node is cut into the Voronoi cells of a small k-means quantizer of its points. A query Q
// searches the cell of its nearest site A first, and then the others by distance to their sites. A
// point in the cell of B lies beyond the bisector of A and B, so it is at least (QB² - QA²) /
// (2·AB) from Q. On entering that cell the query is moved onto the bisector, so that the squared
// bounds of nested levels add up, as in pat.cpp.
//
// With friends, the sites are moved onto points of the node, and a search for the single nearest
// point tests only the siblings on the friend list of Q's cell (see friends.hpp).

#include <utility>

#include "backend_table.hpp"
#include "friends.hpp"
#include "scalar/scalar_index.hpp"

namespace quantree {
namespace {

constexpr int kLloydSteps = 20;
/// A node at this depth stays a leaf. Points spread over hundreds of scales could go deeper, and
/// then the rounding errors of the moves would outgrow their allowance.
constexpr Size kMaxDepth = 200;
/// Beyond this, nearly every sibling is a friend, and triangulating takes long.
constexpr Size kMaxFriendsDim = 4;

/// Gives each member to its nearest site. The bisector bound needs this done in double.
Split assign_exactly(Rows points, Members members, const Split& split) {
  const Rows sites = rows_of(split.sites, points.dim);
  std::vector<std::int32_t> cells;
  for (const std::int32_t row : members) {
    NearestOne nearest;
    for (std::int32_t s = 0; s < sites.count; ++s) {
      nearest.offer({squared_distance(points[row], sites[s], points.dim), s});
    }
    cells.push_back(nearest.best().index);
  }
  return group_by_cell(members, cells.data(), split, points.dim);
}

/// Moves each site onto the nearest member of its cell.
void snap_sites(Rows points, Members members, Split& split) {
  for (Size s = 0; s < split.size(); ++s) {
    double* site = &split.sites[s * points.dim];
    const std::int32_t nearest = std::ranges::min(
        split.cell(members, s), {},
        [&](std::int32_t row) { return squared_distance(points[row], site, points.dim); });
    std::copy_n(points[nearest], points.dim, site);
  }
}

class VoronoiTree final : public ScalarIndex<VoronoiTree> {
 public:
  VoronoiTree(const SharedPoints& source, const IndexOptions& options, bool with_friends)
      : ScalarIndex(source, chosen_or(options.leaf_size, 48), chosen_or(options.branches, 35)),
        friends_(with_friends ? std::optional(options.friends) : std::nullopt),
        tolerance_(static_cast<double>(dim() + 8) * 0x1p-50),
        leaves_(size()),
        root_{.begin = 0, .end = size()} {
    build(root_, 1, Threads(options.threads));
    leaves_.store(rows_of(points()));
  }

  [[nodiscard]] std::string name() const override {
    return friends_ ? "qtree-friends" : "qtree-crude";
  }
  [[nodiscard]] Size scratch_size() const { return root_.height * (dim() + 3 * branches()); }

  template <class QueryState>
  void search(QueryState& state) const {
    visit(state, root_, nullptr, state.scratch, 0);
  }

 private:
  struct Node {
    Size begin;
    Size end;
    Size height = 0;
    std::vector<Node> children{};
    /// For each child, a bound on the rounding error in the difference of the squared distances
    /// from one of its points to two sites. The point may lie that much on the wrong side of a
    /// bisector.
    std::vector<double> allowances{};
    std::vector<double> sites{};  ///< By coordinate, so that loops over the sites vectorise.
    /// 1/(2·AB) for each pair of sites, or 0 if they coincide.
    std::vector<double> inverse_gaps{};
    std::optional<FriendLists> friends{};
  };

  void build(Node& node, Size depth, const Threads& threads) {
    if (node.end - node.begin <= leaf_size() || depth == kMaxDepth) return;
    const Rows all = rows_of(points());
    const Members members = leaves_.members(node.begin, node.end);
    const KMeansOptions options{.cells = std::min(branches(), std::ssize(members)),
                                .iterations = kLloydSteps,
                                .even = false};
    Split split = split_by_kmeans(all, members, options, threads);
    if (friends_) snap_sites(all, members, split);
    split = assign_exactly(all, members, split);
    if (split.size() == 1) return;

    const Rows sites = rows_of(split.sites, dim());
    for (Size a = 0; a < sites.count; ++a) {
      node.children.push_back(
          Node{a == 0 ? node.begin : node.children.back().end, node.begin + split.ends[a]});
      double allowance = 0;
      for (const std::int32_t row : split.cell(members, a)) {
        allowance = std::max(allowance, tolerance_ * squared_distance(all[row], sites[a], dim()));
      }
      node.allowances.push_back(allowance + 0x1p-1000);
      for (Size b = 0; b < sites.count; ++b) {
        const double gap = std::sqrt(squared_distance(sites[a], sites[b], dim()));
        node.inverse_gaps.push_back(gap > 0x1p-490 ? 0.5 / gap : 0);
      }
    }
    if (friends_ && dim() <= kMaxFriendsDim) {
      std::vector<double> buffer;
      node.friends = find_friends(sites, gather(all, members, buffer), split.ends,
                                  *friends_ == Friends::exact);
    }
    for (Size j = 0; j < dim(); ++j) {
      for (Size a = 0; a < sites.count; ++a) node.sites.push_back(sites[a][j]);
    }
    threads.for_each(sites.count, [&](Size i) { build(node.children[i], depth + 1, threads); });
    node.height = 1 + std::ranges::max_element(node.children, {}, &Node::height)->height;
  }

  /// The squared distances to all the sites from the query, moved by `shift` unless that is null.
  template <class QueryState>
  static void measure(QueryState& state, const Node& node, const double* __restrict shift,
                      double* __restrict costs) {
    const Size count = std::ssize(node.allowances);
    const double* __restrict sites = node.sites.data();
    const double* __restrict query = state.query;
    state.count(&SearchProfile::distances, count);
    const auto add_up = [&](const auto& shift_on) {
      for (Size b = 0; b < count; ++b) {
        double sum = 0;
        for (Size j = 0; j < state.dim(); ++j) {
          const double gap = query[j] - sites[j * count + b] + shift_on(j);
          sum += gap * gap;
        }
        costs[b] = sum;
      }
    };
    // Adding -0.0 changes no value, so the compiler can drop the addition.
    shift == nullptr ? add_up([](Size) { return -0.0; }) : add_up([&](Size j) { return shift[j]; });
  }

  /// Returns the cells that must be tested, and sets `costs` to the squared distances from the
  /// moved query to the sites. The friend list is that of the query's own cell, not of the moved
  /// query's.
  template <class QueryState>
  std::span<const std::int32_t> candidates(QueryState& state, const Node& node, const double* shift,
                                           double* costs) const {
    std::span<const std::int32_t> cells = span_of(every_cell_.data(), std::ssize(node.allowances));
    if (QueryState::kNearestOne && node.friends) {
      measure(state, node, nullptr, costs);
      cells = node.friends->of(costs).value_or(cells);
      if (shift == nullptr) return cells;
    }
    measure(state, node, shift, costs);
    return cells;
  }

  static Size cheapest(std::span<const std::int32_t> cells, const double* costs, Size count) {
    if (std::ssize(cells) < count)
      return std::ranges::min(cells, {}, [&](Size b) { return costs[b]; });
    return std::find(costs, costs + count, Vector::Map(costs, count).minCoeff()) - costs;
  }

  /// The query has been moved by `shift` onto each bisector that it crossed, and `bound` is the sum
  /// of the squares of those moves.
  template <class QueryState>
  void visit(QueryState& state, const Node& node, const double* shift, double* scratch,
             double bound) const {
    state.count(&SearchProfile::nodes);
    if (node.children.empty()) return leaves_.scan(node.begin, node.end, state);
    const Size size = state.dim();
    double* const costs = scratch;
    double* const gaps = costs + branches();
    double* const moved = gaps + branches();
    double* const pending = moved + size;  // Cell numbers.
    double* const deeper = pending + branches();
    const auto cells = candidates(state, node, shift, costs);
    const Size count = std::ssize(node.allowances);
    const Size a = cheapest(cells, costs, count);
    const double least = costs[a];
    visit(state, node.children[a], shift, deeper, bound);

    // The shift is at most √(depth · bound) long, and adds its own rounding to each cost.
    const double own = least + tolerance_ * least + tolerance_ * kMaxDepth * bound;
    const double* inverse = &node.inverse_gaps[a * count];
    const double* allowances = node.allowances.data();
    for (Size b = 0; b < count; ++b) {
      const double excess = costs[b] - own - allowances[b];
      gaps[b] = (excess + std::abs(excess)) / 2 * inverse[b];
    }
    // Cell a has been searched. A NaN fails every comparison, even with an infinite threshold.
    gaps[a] = std::numeric_limits<double>::quiet_NaN();
    const double widest = std::sqrt(std::max(0.0, state.pruning_threshold() - bound));
    Size waiting = 0;
    for (const Size b : cells) {
      pending[waiting] = static_cast<double>(b);
      waiting += gaps[b] <= widest ? 1 : 0;
    }
    while (waiting > 0) {  // Nearest site first.
      Size next = 0;
      double cost = kInfinity;
      for (Size i = 0; i < waiting; ++i) {  // Without a branch to mispredict.
        const double own_cost = costs[static_cast<Size>(pending[i])];
        next = own_cost < cost ? i : next;
        cost = std::min(cost, own_cost);
      }
      const auto b = static_cast<Size>(std::exchange(pending[next], pending[--waiting]));
      const double gap = gaps[b];
      if (!state.must_visit(bound + gap * gap)) continue;
      for (Size j = 0; j < size && node.children[b].height > 0; ++j) {  // A leaf needs no shift.
        const double normal =
            (node.sites[j * count + b] - node.sites[j * count + a]) * 2 * inverse[b];
        moved[j] = (shift != nullptr ? shift[j] : 0) + gap * normal;
      }
      visit(state, node.children[b], moved, deeper, bound + gap * gap);
    }
  }

  std::optional<Friends> friends_;
  double tolerance_;  ///< Several times the relative error of a squared distance.
  Leaves leaves_;
  Node root_;
  std::vector<std::int32_t> every_cell_ = counting_to(branches());
};

}  // namespace

BackendRow qtree_crude_backend() {
  return {"qtree-crude", "a quantization tree, pruned by bisectors",
          [](const SharedPoints& points, const IndexOptions& options) -> std::unique_ptr<Index> {
            return std::make_unique<VoronoiTree>(points, options, false);
          }};
}

BackendRow qtree_friends_backend() {
  return {"qtree-friends", "a quantization tree that visits only friend cells",
          [](const SharedPoints& points, const IndexOptions& options) -> std::unique_ptr<Index> {
            return std::make_unique<VoronoiTree>(points, options, true);
          }};
}

}  // namespace quantree
