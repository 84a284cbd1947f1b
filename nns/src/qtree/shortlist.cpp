// k-nearest and radius search: each query lists the points within its reach, and the list is then
// measured in double.

#include "qtree/tree.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "qtree/shortlist.cpp"
#include <hwy/foreach_target.h>

#include "qtree/traversal-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

template <class T>
struct Shortlist {
  AlignedVector<T> distances;
  AlignedVector<Word<T>> slots;
  Size size = 0;
  Size tight_size = 0;  ///< The size when the reach was last lowered.
};

template <class T>
std::array<Shortlist<T>, kGroup>& thread_shortlists() {
  thread_local std::array<Shortlist<T>, kGroup> lists;
  return lists;
}

template <class T, Size D>
class Shortlists {
 public:
  /// With k = 0 the reaches stay as they are.
  Shortlists(Group<T, D>& group, Size k) : group_(group), k_(k), lists_(thread_shortlists<T>()) {}

  void clear() {
    for (Size q = 0; q < group_.count(); ++q) lists_[q].size = lists_[q].tight_size = 0;
  }

  HWY_NOINLINE void scan(const Pair<T>* pairs, Size count) {
    const Tag<T> tag;
    const Tag<Word<T>> words;
    const Size slots = group_.leaf_slots();
    for (Size i = 0; i < count; ++i) {
      const Size q = query_of(pairs[i]);
      Shortlist<T>& list = lists_[q];
      if (HWY_UNLIKELY(list.size + slots + kL > std::ssize(list.slots))) make_room(q);
      const auto limit = hn::Set(tag, group_.reach[q] * group_.reach[q]);
      const Size first = place_of(pairs[i]) * slots;
      Size size = list.size;
      for (Size slot = first; slot < first + slots; slot += kL) {
        const auto distances = group_.distances(q, slot);
        const auto near = hn::Le(distances, limit);
        const auto where = hn::Add(hn::Iota(words, 0), hn::Set(words, static_cast<Word<T>>(slot)));
        append_if<T>(distances, near, &list.distances[size]);
        size += append_if<Word<T>>(where, near, &list.slots[size]);
      }
      list.size = size;
    }
  }

  void tighten() {
    for (Size q = 0; q < group_.count(); ++q) tighten(q);
  }

  /// Measures the list of query q in double, with up to `copies` copies of each point.
  void measure(const qtree::Tree& tree, Rows points, const double* query, Size q, Size copies,
               std::vector<Neighbor>& found) const {
    const Size dim = group_.dim();
    const Shortlist<T>& list = lists_[q];
    found.resize(list.size);
    for (Size i = 0; i < list.size; ++i) {
      const std::int32_t row = tree.rows[list.slots[i]];
      found[i] = {squared_distance(query, points.data + row * dim, dim), row};
    }
    for (Size i = 0; i < list.size && !tree.next_copy.empty(); ++i) {
      Neighbor copy = found[i];
      for (Size n = 1; n < copies && (copy.index = tree.next_copy[copy.index]) >= 0; ++n) {
        found.push_back(copy);
      }
    }
  }

 private:
  static constexpr Size kL = kLanes<T>;

  HWY_NOINLINE void make_room(Size q) {
    Shortlist<T>& list = lists_[q];
    tighten(q);
    const Size wanted = 2 * (list.size + group_.leaf_slots() + kL);
    if (wanted > std::ssize(list.slots)) {
      list.distances.resize(wanted);
      list.slots.resize(wanted);
    }
  }

  /// A value that at least k of the list do not exceed, and seldom more. The list is padded.
  [[nodiscard]] T kth_or_above(const Shortlist<T>& list) const {
    const Tag<T> tag;
    const T* distances = list.distances.data();
    auto largest = hn::Zero(tag);
    for (Size i = 0; i < list.size; i += kL) {
      const auto values = hn::Load(tag, distances + i);
      largest = hn::Max(largest, hn::IfThenElseZero(hn::Lt(values, hn::Set(tag, kInf<T>)), values));
    }
    T high = hn::GetLane(hn::MaxOfLanes(tag, largest));
    T low = 0;
    const int halvings = static_cast<int>(std::bit_width(static_cast<std::size_t>(list.size))) + 1;
    for (int step = 0; step < halvings; ++step) {
      const T middle = (low + high) / 2;
      Size below = 0;
      for (Size i = 0; i < list.size; i += kL) {
        below += hn::CountTrue(tag, hn::Le(hn::Load(tag, distances + i), hn::Set(tag, middle)));
      }
      const std::array<T, 3> bracket{low, middle, high};  // Indexed, as a branch would be missed.
      low = bracket[below < k_ ? 1 : 0];
      high = bracket[below < k_ ? 2 : 1];
    }
    return high;
  }

  void tighten(Size q) {
    const Tag<T> tag;
    Shortlist<T>& list = lists_[q];
    if (k_ == 0 || list.size < k_ || list.size == list.tight_size) return;
    hn::StoreU(hn::Set(tag, kInf<T>), tag, &list.distances[list.size]);
    const T before = group_.reach[q];
    group_.set_reach_of(q, std::sqrt(kth_or_above(list)));
    group_.reach[q] = std::min(group_.reach[q], before);
    const auto limit = hn::Set(tag, group_.reach[q] * group_.reach[q]);
    Size size = 0;
    for (Size i = 0; i < list.size; i += kL) {
      const auto distances = hn::Load(tag, &list.distances[i]);
      const auto near = hn::Le(distances, limit);
      append_if<T>(distances, near, &list.distances[size]);
      size += append_if<Word<T>>(hn::Load(Tag<Word<T>>(), &list.slots[i]), near, &list.slots[size]);
    }
    list.size = list.tight_size = size;
  }

  Group<T, D>& group_;
  Size k_;
  std::array<Shortlist<T>, kGroup>& lists_;
};

/// Writes the k least of `found`, in order.
void write_least(std::vector<Neighbor>& found, const NearestOutput& output, Size query) {
  const Size first = query * output.k;
  std::partial_sort(found.begin(), found.begin() + output.k, found.end());
  for (Size i = 0; i < output.k; ++i) output.set(first + i, found[i]);
}

/// The k nearest if output.k is positive, and otherwise the points within the radius.
struct Request {
  NearestOutput output;
  double squared_radius;
  std::span<std::vector<Neighbor>> lists;
};

template <class T, Size D>
void search(const qtree::Tree& tree, Rows points, Rows queries, const Request& request) {
  const Size k = request.output.k;
  Scratch<T>& scratch = thread_scratch<T>();
  Group<T, D> group(tree, scratch);
  Shortlists<T, D> visitor(group, k);
  Traversal traversal(tree, scratch, group, visitor);
  std::vector<Neighbor> found;
  for (Size first = 0; first < queries.count; first += kGroup) {
    group.load(queries.slice(first, std::min(first + kGroup, queries.count)));
    for (Size q = 0; k == 0 && q < group.count(); ++q) {
      group.set_reach_of(q, std::sqrt(request.squared_radius) * tree.frame.scale);
    }
    visitor.clear();
    traversal.run();
    visitor.tighten();
    for (Size q = 0; q < group.count(); ++q) {
      visitor.measure(tree, points, queries[first + q], q, k > 0 ? k : points.count, found);
      if (k > 0) {
        write_least(found, request.output, first + q);
      } else {
        WithinRadius collector(request.squared_radius, request.lists[first + q]);
        for (const Neighbor neighbor : found) collector.offer(neighbor);
      }
    }
  }
}

}  // namespace

void qtree_shortlist(const qtree::Tree& tree, Rows points, Rows queries,
                     const NearestOutput& output, double squared_radius,
                     std::span<std::vector<Neighbor>> lists) {
  const Request request{output, squared_radius, lists};
  if (tree.in_double) return search<double, 0>(tree, points, queries, request);
  with_fixed_dim<std::min<Size>(kMaxFixedDim, 3)>(
      tree.dim, [&](auto dim) { search<float, dim()>(tree, points, queries, request); });
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(qtree_shortlist);

void qtree::find_nearest_k(const Tree& tree, Rows points, Rows queries,
                           const NearestOutput& output) {
  HWY_DYNAMIC_DISPATCH(qtree_shortlist)(tree, points, queries, output, 0, {});
}

void qtree::find_within(const Tree& tree, Rows points, Rows queries, double squared_radius,
                        std::span<std::vector<Neighbor>> found) {
  HWY_DYNAMIC_DISPATCH(qtree_shortlist)(tree, points, queries, {}, squared_radius, found);
}

}  // namespace quantree
#endif
