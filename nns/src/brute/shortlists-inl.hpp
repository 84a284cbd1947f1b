// Turns the scores of a scan into answers. Each query keeps a shortlist of the points that the
// filter could not rule out, and those that are still on it at the end are measured in double.
//
// All lengths here are in the frame of the codes. For a query q and a point p, with the codes q̂ and
// p̂ and the errors e(q) and e(p), the scan gives a value `low` that is at most |q̂ - p̂|².
//
// - Ruling out. If |q - p| ≤ r, then |q̂ - p̂| ≤ r + e(q) + e(p). The query's `reach` is r + e(q), so
// a
//   point may be dropped if low > (reach + e(p))².
// - Bounding from above. With t the float_tolerance, |q̂ - p̂|² ≤ low + 2t·(|p̂|² + |q̂|²). Since
//   |p̂|² ≤ 2|q̂|² + 2|q̂ - p̂|², this gives |q̂ - p̂|² ≤ (low + 6t·|q̂|²) / (1 - 4t). The root of that,
//   plus e(p), is the point's `ceiling`, and |q - p| ≤ ceiling + e(q). So once k points have a
//   ceiling of at most c, the k nearest lie within r = c + e(q).
//
// The factor kWiden covers the few float operations in each of these tests, and the rounding of the
// defining sum in double. That sum can also underflow, which moves its root by less than 2^-520
// before scaling, so this much is added to e(q).
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_BRUTE_SHORTLISTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_BRUTE_SHORTLISTS_INL
#undef QUANTREE_BRUTE_SHORTLISTS_INL
#else
#define QUANTREE_BRUTE_SHORTLISTS_INL
#endif

#include <bit>
#include <cfloat>
#include <cmath>

#include "brute/scan.hpp"
#include "checks.hpp"
#include "simd/lanes-inl.hpp"
#include "simd/measure.hpp"
#include "simd/sort.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

/// Consecutive points, whose scores the scan computes for one query after another.
struct Chunk {
  /// The row of its first point, and the place of that point in `codes`.
  Size first_row;
  Size first_place;
  Size count;  ///< With the padding.
  const brute::Codes* codes;
  float max_error;
};

/// Scores are tested so many at a time. Those beyond the end of a chunk must be infinite.
constexpr Size kScoresAtOnce = 64;

class Shortlists {
 public:
  Shortlists(const brute::Table& table, const Search& search, const brute::Codes& queries,
             NeighborLists& lists)
      : points_(table.points),
        scale_(table.frame.scale),
        search_(search),
        lists_(lists),
        k_(search.k()),
        tolerance_(brute::float_tolerance(points_.dim)),
        full_(k_ > 0 ? 2 * k_ + 14 : 256),
        room_(ceil_div(full_ + kScoresAtOnce + kBlock, kBlock) * kBlock),
        queries_(search.queries.count),
        memory_(4 * room_ * (3 * search.queries.count + 1)),
        rows_(reinterpret_cast<std::int32_t*>(memory_.data())),
        lows_(reinterpret_cast<float*>(rows_ + search.queries.count * room_)),
        errors_(lows_ + search.queries.count * room_),
        ceilings_(errors_ + search.queries.count * room_) {
    const auto underflow = static_cast<float>(std::max(0x1p-520 * scale_, 0x1p-60));
    const float radius = in_frame(search.squared_radius);
    for (Size q = 0; q < search.queries.count; ++q) {
      const float error = queries.errors[q] + underflow;
      queries_[q] = {queries.squared_lengths[q], error, (radius + error) * kWiden};
      if (search.goal == Search::Goal::counts) search.counts[q] = 0;
    }
  }

  /// Takes the scores |p̂|² - 2 q̂·p̂ of a chunk for query q. Each lane of `least` is the least score
  /// in that lane.
  HWY_INLINE void consider(Size q, const Chunk& chunk, const float* scores, Vec<float> least) {
    const Tag<float> tag;
    const auto lows = hn::Add(least, hn::Set(tag, queries_[q].squared_length));
    if (hn::AllFalse(tag, hn::Le(lows, hn::Set(tag, limit(q, chunk.max_error))))) return;
    if (k_ > 0 && k_ <= kLanes<float> && queries_[q].size < k_)
      lower_reach(q, ceiling(q, kth_lane(lows), chunk.max_error));
    admit(q, chunk, scores);
  }

  /// Measures what is left on the shortlists, and returns how many distances were measured in all.
  Size finish() {
    constexpr Size kPairsAtOnce = 512;
    pairs_.reserve(room_);
    for (Size first = 0, q = 0; q < search_.queries.count; first = q) {
      pairs_.clear();
      for (; q < search_.queries.count && std::ssize(pairs_) < kPairsAtOnce; ++q) {
        if (k_ > 0 && queries_[q].size > k_) tighten(q, k_ + k_ / 16);
        add_pairs(q);
      }
      resolve(first, q);
    }
    return measured_;
  }

 private:
  static constexpr float kWiden = 1 + 0x1p-20F;

  struct Query {
    float squared_length;
    float error;
    float reach;
    /// The points on the shortlist, and the neighbours that have been written to the output.
    Size size = 0;
    Size written = 0;
  };

  [[nodiscard]] float in_frame(double squared_distance) const {
    const double length = std::sqrt(squared_distance) * scale_;
    return length < FLT_MAX ? static_cast<float>(length) : kInf<float>;
  }

  /// The largest `low` that a point with this error may have. It is finite, so the padding fails.
  [[nodiscard]] HWY_INLINE float limit(Size q, float error) const {
    const float reach = queries_[q].reach + error;
    return std::min(reach * reach * kWiden, FLT_MAX);
  }

  [[nodiscard]] HWY_INLINE Vec<float> ceilings(Size q, Vec<float> lows, Vec<float> errors) const {
    const Tag<float> tag;
    const auto raised = hn::Add(hn::Max(lows, hn::Zero(tag)),
                                hn::Set(tag, 7 * tolerance_ * queries_[q].squared_length));
    return hn::Add(hn::Sqrt(hn::Mul(raised, hn::Set(tag, 1 + 8 * tolerance_))), errors);
  }

  [[nodiscard]] HWY_INLINE float ceiling(Size q, float low, float error) const {
    return hn::GetLane(ceilings(q, hn::Set(Tag<float>(), low), hn::Set(Tag<float>(), error)));
  }

  HWY_INLINE void lower_reach(Size q, float kth_ceiling) {
    Query& query = queries_[q];
    query.reach = std::min(query.reach, (kth_ceiling + 2 * query.error) * kWiden);
  }

  /// The k-th least of the lanes, each of which belongs to another point.
  [[nodiscard]] HWY_INLINE float kth_lane(Vec<float> lanes) const {
    const Tag<float> tag;
    if (k_ == 1) return hn::GetLane(hn::MinOfLanes(tag, lanes));
    alignas(64) std::array<float, kLanes<float>> each;  // NOLINT(*-member-init)
    hn::Store(lanes, tag, each.data());
    auto ranks = hn::Zero(tag);
    for (const float other : each)
      ranks =
          hn::Add(ranks, hn::IfThenElseZero(hn::Le(hn::Set(tag, other), lanes), hn::Set(tag, 1)));
    const auto is_late = hn::Ge(ranks, hn::Set(tag, static_cast<float>(k_)));
    return hn::GetLane(
        hn::MinOfLanes(tag, hn::IfThenElse(is_late, lanes, hn::Set(tag, kInf<float>))));
  }

  /// Puts the points of a chunk that pass on the query's shortlist.
  HWY_NOINLINE void admit(Size q, const Chunk& chunk, const float* scores) {
    const Tag<float> tag;
    Query& query = queries_[q];
    const float squared_length = query.squared_length;
    const float* errors = &chunk.codes->errors[chunk.first_place];
    for (Size first = 0; first < chunk.count; first += kScoresAtOnce) {
      const auto most = hn::Set(tag, limit(q, chunk.max_error));
      std::uint64_t passing = 0;
      for (Size i = 0; i < kScoresAtOnce; i += kLanes<float>) {
        const auto lows = hn::Add(hn::Load(tag, scores + first + i), hn::Set(tag, squared_length));
        passing |= std::uint64_t{bits_of<float>(hn::Le(lows, most))} << i;
      }
      if (passing == 0) continue;
      Size entry = q * room_ + query.size;
      for (const float reach = query.reach; passing != 0; passing &= passing - 1) {
        const Size i = first + std::countr_zero(passing);
        const float low = scores[i] + squared_length;
        const float error = errors[i];
        rows_[entry] = static_cast<std::int32_t>(chunk.first_row + i);
        lows_[entry] = low;
        errors_[entry] = error;
        entry += low <= (reach + error) * (reach + error) * kWiden ? 1 : 0;
      }
      query.size = entry - q * room_;
      if (query.size >= full_) make_room(q);
    }
  }

  /// Shortens a full shortlist. If the filter cannot, as among ties, its points are measured now.
  HWY_NOINLINE void make_room(Size q) {
    if (k_ > 0) tighten(q, k_ + k_ / 4);
    if (k_ > 0 && queries_[q].size <= (k_ + full_) / 2 + k_ / 4) return;
    pairs_.clear();
    add_pairs(q);
    resolve(q, q + 1);
  }

  /// Lowers the reach to a ceiling that at least k points of the shortlist keep to, and if it can,
  /// at most `enough`. Then drops the points that are out of reach.
  HWY_NOINLINE void tighten(Size q, Size enough) {
    const Tag<float> tag;
    const Size size = queries_[q].size;
    float* lows = &lows_[q * room_];
    float* errors = &errors_[q * room_];
    std::int32_t* rows = &rows_[q * room_];
    const auto infinity = hn::Set(tag, kInf<float>);
    auto least = infinity;
    auto most = hn::Zero(tag);
    for (Size i = 0; i < size; i += kLanes<float>) {
      const auto is_real = hn::FirstN(tag, std::min(size - i, kBlock));
      const auto own = ceilings(q, hn::Load(tag, lows + i), hn::Load(tag, errors + i));
      hn::Store(hn::IfThenElse(is_real, own, infinity), tag, &ceilings_[i]);
      least = hn::Min(least, hn::IfThenElse(is_real, own, infinity));
      most = hn::Max(most, hn::IfThenElseZero(is_real, own));
    }
    const float lowest = hn::GetLane(hn::MinOfLanes(tag, least));
    lower_reach(
        q, k_ == 1 ? lowest : bisect(size, enough, lowest, hn::GetLane(hn::MaxOfLanes(tag, most))));
    Size kept = 0;
    for (Size i = 0; i < size; i += kLanes<float>) {
      const auto low = hn::Load(tag, lows + i);
      const auto error = hn::Load(tag, errors + i);
      const auto reach = hn::Add(hn::Set(tag, queries_[q].reach), error);
      const auto keep = hn::And(hn::FirstN(tag, std::min(size - i, kBlock)),
                                hn::Le(low, hn::Mul(hn::Mul(reach, reach), hn::Set(tag, kWiden))));
      append_if<std::int32_t>(hn::Load(Tag<std::int32_t>(), rows + i), keep, rows + kept);
      append_if<float>(error, keep, errors + kept);
      kept += append_if<float>(low, keep, lows + kept);
    }
    queries_[q].size = kept;
  }

  /// A value from `lowest` to `highest` that at least k of the ceilings keep to. It bisects their
  /// bits, which rise as positive floats do, and so spans any range in a few steps.
  [[nodiscard]] HWY_INLINE float bisect(Size size, Size enough, float lowest, float highest) const {
    const Tag<float> tag;
    auto low = std::bit_cast<std::int32_t>(lowest);
    auto high = std::bit_cast<std::int32_t>(highest);
    while (high - low > 16) {
      const std::int32_t middle = low + (high - low) / 2;
      const auto tried = hn::Set(tag, std::bit_cast<float>(middle));
      Size below = 0;
      for (Size i = 0; i < size; i += kLanes<float>)
        below += static_cast<Size>(hn::CountTrue(tag, hn::Le(hn::Load(tag, &ceilings_[i]), tried)));
      low = below < k_ ? middle : low;
      high = below < k_ ? high : middle;
      if (static_cast<std::size_t>(below - k_) <= static_cast<std::size_t>(enough - k_)) break;
    }
    return std::bit_cast<float>(high);
  }

  /// Queues the points of a shortlist to be measured. A count needs no distance of a point that is
  /// surely inside.
  HWY_INLINE void add_pairs(Size q) {
    if (search_.goal == Search::Goal::counts) count_sure_points(q);
    for (const std::int32_t row : span_of(&rows_[q * room_], queries_[q].size))
      pairs_.push_back({static_cast<std::int32_t>(q), row});
  }

  void count_sure_points(Size q) {
    const Tag<float> tag;
    Query& query = queries_[q];
    const auto radius = hn::Set(tag, std::min(in_frame(search_.squared_radius), FLT_MAX));
    std::int32_t* rows = &rows_[q * room_];
    Size unsure = 0;
    for (Size i = 0; i < query.size; i += kLanes<float>) {
      const auto own =
          ceilings(q, hn::Load(tag, &lows_[q * room_ + i]), hn::Load(tag, &errors_[q * room_ + i]));
      const auto farthest = hn::Mul(hn::Add(own, hn::Set(tag, query.error)), hn::Set(tag, kWiden));
      const auto keep =
          hn::And(hn::FirstN(tag, std::min(query.size - i, kBlock)), hn::Gt(farthest, radius));
      unsure +=
          append_if<std::int32_t>(hn::Load(Tag<std::int32_t>(), rows + i), keep, rows + unsure);
    }
    search_.counts[q] += query.size - unsure;
    query.size = unsure;
  }

  /// Measures the queued pairs, which are the shortlists of the queries from `first` to `end`, and
  /// adds them to the answers.
  void resolve(Size first, Size end) {
    const double* distances = at_least(distances_, std::ssize(pairs_));
    measure_pairs(search_.queries, points_, pairs_, distances_.data());
    measured_ += std::ssize(pairs_);
    const double squared_radius = search_.squared_radius;
    for (Size q = first; q < end; ++q) {
      const Size size = std::exchange(queries_[q].size, 0);
      const std::int32_t* rows = &rows_[q * room_];
      if (search_.goal == Search::Goal::nearest) {
        merge_nearest(q, rows, distances, size);
      } else if (search_.goal == Search::Goal::counts) {
        for (Size i = 0; i < size; ++i) search_.counts[q] += distances[i] <= squared_radius ? 1 : 0;
      } else {
        for (Size i = 0; i < size; ++i) {
          if (distances[i] <= squared_radius) lists_[q].push_back({distances[i], rows[i]});
        }
      }
      distances += size;
    }
    if (search_.goal == Search::Goal::lists && measured_ >= next_memory_check_) {
      Size entries = 0;
      for (const std::vector<Neighbor>& list : lists_) entries += std::ssize(list);
      check_memory(48 * static_cast<double>(entries), "the lists found so far");
      next_memory_check_ += Size{1} << 22;
    }
  }

  /// Merges measured points into the query's output. Their rows are above those that it holds.
  HWY_INLINE void merge_nearest(Size q, const std::int32_t* rows, const double* distances,
                                Size size) {
    Query& query = queries_[q];
    std::int32_t* best_rows = search_.nearest.indices + q * k_;
    double* best_distances = search_.nearest.squared_distances + q * k_;
    if (k_ == 1) {
      Neighbor best = query.written > 0 ? search_.nearest.get(q) : kMissing;
      for (Size i = 0; i < size; ++i) {
        if (distances[i] < best.squared_distance && distances[i] <= search_.squared_radius)
          best = {distances[i], rows[i]};
      }
      search_.nearest.set(q, best);
      query.written = 1;
      return;
    }
    const double kth = query.written == k_ ? best_distances[k_ - 1] : kInfinity;
    Neighbor* list = at_least(neighbors_, size + k_);
    Size count = 0;
    for (Size i = 0; i < size; ++i) {
      list[count] = {distances[i], rows[i]};
      count += distances[i] < kth && distances[i] <= search_.squared_radius ? 1 : 0;
    }
    if (count > 0) {
      for (Size rank = 0; rank < query.written; ++rank)
        list[count++] = search_.nearest.get(q * k_ + rank);
      query.written = std::min(count, k_);
      write_nearest(span_of(list, count), query.written, best_rows, best_distances);
    }
    for (Size rank = query.written; rank < k_; ++rank) search_.nearest.set(q * k_ + rank, kMissing);
    if (query.written == k_) lower_reach(q, in_frame(best_distances[k_ - 1]));
  }

  AnyRows points_;
  double scale_;
  const Search& search_;
  NeighborLists& lists_;
  Size k_;
  float tolerance_;
  /// A shortlist is shortened when it reaches `full_` points, and has `room_` entries.
  Size full_;
  Size room_;
  std::vector<Query> queries_;
  Buffer<std::byte> memory_;
  /// The shortlists, one after another: the row, the `low` and the error of each point.
  std::int32_t* rows_;
  float* lows_;
  float* errors_;

  float* ceilings_;
  std::vector<RowPair> pairs_;
  std::vector<double> distances_;
  std::vector<Neighbor> neighbors_;
  Size measured_ = 0;
  Size next_memory_check_ = Size{1} << 22;
};

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
