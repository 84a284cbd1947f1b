// Searches the segments that have a box tree or are open. One list of the nearest points so far
// goes from each segment to the next, so all but the first are searched with a tight limit.

#include "dynamic/search.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dynamic/search_blocks.cpp"
#include <hwy/foreach_target.h>

#include "box/traversal-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

/// The visitor. A short list is kept in order. A longer one is cut back to k when it has doubled.
class NearestSoFar {
 public:
  NearestSoFar(Size k, double squared_radius, std::vector<Neighbor>& found)
      : limit(std::min(squared_radius, kNoLimit)), k_(k), found_(found) {
    found_.assign(is_short() ? k : 0, {limit, kNoNeighbor.index});
  }

  template <Size D>
  HWY_INLINE void search(const dynamic::Segment& segment, Size first_place, const double* query) {
    tree_ = segment.tree();
    first_place_ = static_cast<std::int32_t>(first_place);
    if (tree_ != nullptr) {
      box::Work work;
      SingleTraversal<D, NearestSoFar>(*tree_, query, *this, work)
          .from(tree_->leaves[tree_->locator.leaf_of(query)]);
      return;
    }
    const EuclideanMetric<D> metric(query, segment.dim());
    // The latest points are the most likely to be near.
    for (Size block = ceil_div(segment.rows(), kWidth) - 1; block >= 0; --block) {
      offer_block(metric.to_points(segment.open_blocks() + block * kWidth * metric.dim()),
                  [&](Size lane) { return static_cast<std::int32_t>(block * kWidth + lane); });
    }
  }

  HWY_INLINE void scan(const auto& metric, Size block, Size count) {
    // Of a leaf of duplicates, only the first k that are alive can win.
    const bool has_duplicates = count > tree_->leaf_size;
    for (Size wanted = k_; count > 0 && wanted > 0; count -= kWidth, ++block) {
      const WideVec distances =
          metric.to_points(&tree_->double_blocks[block * kWidth * metric.dim()]);
      offer_block(distances, [&](Size lane) { return tree_->rows[block * kWidth + lane]; });
      if (has_duplicates)
        wanted -= std::popcount(lanes_at_most(distances, hn::Set(Tag<double>(), kNoLimit)));
    }
  }

  void finish() {
    if (is_short()) {
      while (!found_.empty() && found_.back().index == kNoNeighbor.index) found_.pop_back();
      return;
    }
    if (std::ssize(found_) > k_) cut_back();
    std::sort(found_.begin(), found_.end());
  }

  double limit;

 private:
  [[nodiscard]] bool is_short() const { return k_ <= 32; }

  HWY_INLINE void offer_block(const WideVec& distances, const auto& row_of) {
    std::uint32_t near = lanes_at_most(distances, hn::Set(Tag<double>(), limit));
    if (near == 0) return;
    alignas(64) std::array<double, kWidth> values;  // NOLINT(*-member-init)
    for (Size v = 0; v < kWidth / kStep; ++v)
      hn::Store(distances[v], Tag<double>(), &values[v * kStep]);
    for (; near != 0; near &= near - 1) {
      const int lane = std::countr_zero(near);
      offer({values[lane], first_place_ + row_of(lane)});
    }
  }

  HWY_INLINE void offer(Neighbor candidate) {
    if (!is_short()) {
      found_.push_back(candidate);
      if (std::ssize(found_) >= 2 * k_) cut_back();
      return;
    }
    Neighbor* best = found_.data();
    Size rank = k_ - 1;
    if (!(candidate < best[rank])) return;
    for (; rank > 0 && candidate < best[rank - 1]; --rank) best[rank] = best[rank - 1];
    best[rank] = candidate;
    limit = best[k_ - 1].squared_distance;
  }

  HWY_NOINLINE void cut_back() {
    std::nth_element(found_.begin(), found_.begin() + k_ - 1, found_.end());
    found_.resize(k_);
    limit = found_.back().squared_distance;
  }

  Size k_;
  std::vector<Neighbor>& found_;
  const box::Tree* tree_ = nullptr;
  std::int32_t first_place_ = 0;
};

}  // namespace

void search_segments(dynamic::Segments segments, const double* query, Size k, double squared_radius,
                     std::vector<Neighbor>& found) {
  // Each closed segment has over a quarter of the points of all later ones, so there are fewer.
  constexpr std::size_t kMaxSegments = 128;
  std::array<double, kMaxSegments> bounds;      // NOLINT(*-member-init)
  std::array<Size, kMaxSegments> first_places;  // NOLINT(*-member-init)
  const Size count = std::ssize(segments);
  for (Size i = 0, place = 0; i < count; place += segments[i++].rows()) {
    const bool is_skipped = segments[i].index() != nullptr || segments[i].alive() == 0;
    bounds[i] = is_skipped ? kInfinity : segments[i].least_squared_distance(query);
    first_places[i] = place;
  }
  NearestSoFar best(k, squared_radius, found);
  with_fixed_dim<std::min<Size>(kMaxUnrolledDim, 4)>(
      segments[0].dim(), [&]<Size D>(FixedDim<D>) HWY_ATTR {
        // The nearest box comes first. On a tie that is the oldest segment, which is the largest.
        for (Size turn = 0; turn < count; ++turn) {
          const Size i = std::min_element(bounds.begin(), bounds.begin() + count) - bounds.begin();
          if (bounds[i] > best.limit) return;
          bounds[i] = kInfinity;
          best.search<D>(segments[i], first_places[i], query);
        }
      });
  best.finish();
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(search_segments);

void dynamic::search_blocks(Segments segments, const double* query, Size k, double squared_radius,
                            std::vector<Neighbor>& found) {
  HWY_DYNAMIC_DISPATCH(search_segments)(segments, query, k, squared_radius, found);
}

}  // namespace quantree
#endif
