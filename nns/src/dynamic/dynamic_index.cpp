// An index that grows and shrinks, made of static ones whose sizes fall geometrically (J. L.
// Bentley and J. B. Saxe, "Decomposable searching problems I: static-to-dynamic transformation",
// Journal of Algorithms 1(4), 1980).
//
// New points wait in an open segment. When that is full, it is built into one with the latest
// segments that are not much larger. A removed point is only marked, until a third of its segment
// has gone; then that segment is rebuilt with all the later ones. So the segments stay in the order
// of their ids, and a point takes part in a logarithmic number of builds.

#include "quantree/nns/dynamic_index.hpp"

#include <mutex>
#include <shared_mutex>

#include "dynamic/search.hpp"
#include "query/results.hpp"

namespace quantree {
namespace {

using dynamic::Segment;

/// A segment is left alone only if it has more than so many times the points of all later ones. A
/// larger ratio means fewer segments to search, and more building. The second ratio is for a
/// segment that the newest point is far from, as queries are then likely to pass it by too.
constexpr double kSegmentRatio = 3;
constexpr double kRatioIfPassedBy = 0.4;
/// Removed points keep their places for a while, and places are 32-bit.
constexpr Size kMaxDynamicPoints = 1'400'000'000;

}  // namespace

struct DynamicIndex::State {
  State(Size dimension, int builders) : dim(dimension), threads(builders) {
    check_dim(dim);
    if (threads < 0) refuse("the number of threads must be at least 0, not {}", threads);
    segments.emplace_back(dim);
  }

  Size dim;
  int threads;
  /// The last one is open, and the others are closed.
  std::vector<Segment> segments;
  Size size = 0;
  std::int64_t next_id = 0;
  /// A change holds this while it waits, so that a stream of queries cannot keep it out.
  std::mutex turnstile;
  std::shared_mutex access;

  std::shared_lock<std::shared_mutex> to_read() {
    const std::scoped_lock turn(turnstile);
    return std::shared_lock(access);
  }
  std::unique_lock<std::shared_mutex> to_change() {
    const std::scoped_lock turn(turnstile);
    return std::unique_lock(access);
  }

  /// The points from one segment on, with rows to spare for `more`.
  [[nodiscard]] DynamicContents alive_from(Size first, Size more) const {
    const auto later = std::span(segments).subspan(first);
    Size count = more;
    for (const Segment& segment : later) count += segment.alive();
    DynamicContents found{Points(count, dim), {}, next_id};
    found.ids.reserve(count);
    for (const Segment& segment : later) segment.copy_alive(found.points, found.ids);
    return found;
  }

  /// Builds one segment of those from `first` on, any before that are too small, and some new
  /// points. If that fails, nothing has changed.
  void rebuild(Size first, const PointsRef& added) {
    const double* newest = added.rows() > 0 ? added.row(added.rows() - 1).data() : nullptr;
    Size count = 0;
    for (Size i = std::ssize(segments) - 1, later = added.rows(); i >= 0; --i) {
      const Size own = segments[i].alive();
      const bool is_passed_by = newest != nullptr && segments[i].is_far_from(newest);
      const double ratio = is_passed_by ? kRatioIfPassedBy : kSegmentRatio;
      if (static_cast<double>(own) <= ratio * static_cast<double>(later))
        first = std::min(first, i);
      later += own;
      if (i == first) count = later;
    }
    auto [points, ids, id] = alive_from(first, added.rows());
    points.bottomRows(added.rows()) = added;
    while (std::ssize(ids) < count) ids.push_back(id++);

    std::optional<Segment> closed;
    if (count > 0) closed.emplace(points, std::move(ids), threads);
    Segment open(dim);
    segments.reserve(first + 2);
    segments.erase(segments.begin() + first, segments.end());
    if (closed) segments.push_back(std::move(*closed));
    segments.push_back(std::move(open));
  }

  [[nodiscard]] std::pair<Segment*, Size> locate(std::int64_t id) {
    for (Segment& segment : segments) {
      if (const std::optional<Size> row = segment.row_of(id)) return {&segment, *row};
    }
    refuse("the id {} is not in the index: {}", id,
           id >= 0 && id < next_id ? "it has been removed" : "it was never given out");
  }

  void name_places(std::span<const std::int32_t> places, std::int64_t* ids) const {
    std::ranges::transform(places, ids, [&](Size place) -> std::int64_t {
      if (place < 0) return kMissing.index;
      const Segment* segment = segments.data();
      for (; place >= segment->rows(); ++segment) place -= segment->rows();
      return segment->id_of(place);
    });
  }

  /// Orders a batch by the leaves of the largest tree. k is 0 if a radius bounds the search.
  void arrange(QueryBatch& batch, Size k, int searchers) const {
    batch.share_evenly(size * dim);
    if (const box::Tree* tree = segments[0].tree(); tree != nullptr && batch.rows().count > 1)
      batch.set_order(box::visiting_order(*tree, batch.rows(), k, searchers));
  }
};

DynamicIndex::DynamicIndex(Size dim, int threads) : state_(std::make_unique<State>(dim, threads)) {}

DynamicIndex::DynamicIndex(const DynamicContents& contents, int threads)
    : DynamicIndex(contents.points.cols(), threads) {
  const auto& [points, ids, next_id] = contents;
  if (std::ssize(ids) != points.rows() || next_id < 0 ||
      std::ranges::adjacent_find(ids, std::greater_equal()) != ids.end() ||
      (!ids.empty() && (ids.front() < 0 || ids.back() >= next_id)))
    refuse("there must be an id for each point, and they must rise from 0 or more to below {}",
           next_id);
  check_coordinates(rows_of(points), "the points");
  if (!ids.empty()) state_->segments.emplace(state_->segments.begin(), points, ids, threads);
  state_->size = points.rows();
  state_->next_id = next_id;
}

DynamicIndex::~DynamicIndex() = default;
DynamicIndex::DynamicIndex(DynamicIndex&& other) noexcept = default;
DynamicIndex& DynamicIndex::operator=(DynamicIndex&& other) noexcept = default;

Size DynamicIndex::dim() const {
  return state_->dim;
}

Size DynamicIndex::size() const {
  const auto lock = state_->to_read();
  return state_->size;
}

DynamicContents DynamicIndex::contents() const {
  const auto lock = state_->to_read();
  return state_->alive_from(0, 0);
}

std::int64_t DynamicIndex::add(const PointsRef& points) {
  if (points.cols() != dim())
    refuse("the points have dimension {}, but the index has dimension {}", points.cols(), dim());
  const Size count = points.rows();
  if (count > 1 && points.outerStride() != dim()) return add(Points(points));
  const Rows rows{points.data(), count, dim()};
  check_coordinates(rows, "the points");
  const auto lock = state_->to_change();
  if (state_->size + count > kMaxDynamicPoints)
    refuse("a dynamic index holds at most {} points", kMaxDynamicPoints);
  const std::int64_t first = state_->next_id;
  Segment& open = state_->segments.back();
  if (open.rows() + count <= Segment::kOpenRows) {
    for (Size i = 0; i < count; ++i) open.append(rows[i], first + i);
  } else {
    state_->rebuild(std::ssize(state_->segments) - 1, points);
  }
  state_->size += count;
  state_->next_id += count;
  return first;
}

void DynamicIndex::remove(std::span<const std::int64_t> ids) {
  std::vector<std::int64_t> sorted(ids.begin(), ids.end());
  std::ranges::sort(sorted);
  if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end())
    refuse("the id {} is given twice", *twice);
  const auto lock = state_->to_change();
  std::vector<std::pair<Segment*, Size>> places(sorted.size());
  std::ranges::transform(sorted, places.begin(), [&](auto id) { return state_->locate(id); });
  for (const auto& [segment, row] : places) segment->remove(row);
  state_->size -= std::ssize(places);
  for (Size i = 0; i + 1 < std::ssize(state_->segments); ++i) {
    if (3 * state_->segments[i].alive() < 2 * state_->segments[i].rows())
      return state_->rebuild(i, Points(0, dim()));
  }
}

DynamicNeighbors DynamicIndex::nearest(const PointsRef& queries, Size k, int threads,
                                       double radius) const {
  if (k < 1) refuse("k must be at least 1, not {}", k);
  check_radius(radius);
  check_memory(20.0 * static_cast<double>(queries.rows()) * static_cast<double>(k), "the result");
  QueryBatch batch(queries, dim(), QueryBatch::block_size_for(k), threads);
  const auto lock = state_->to_read();
  state_->arrange(batch, k, threads);
  Neighbors found = gather_nearest(batch, k, [&](const QueryBlock& block, const auto& output) {
    dynamic::find_nearest(state_->segments, block.queries, radius, output);
  });
  Matrix<std::int64_t> ids(queries.rows(), k);
  for_large_ranges(ids.size(), threads, [&](Size begin, Size end) {
    state_->name_places(span_of(found.indices.data() + begin, end - begin), ids.data() + begin);
  });
  return {std::move(ids), std::move(found.squared_distances)};
}

void DynamicIndex::nearest_to(std::span<const double> query, std::span<std::int64_t> ids,
                              std::span<double> squared_distances, double radius) const {
  check_query_dim(std::ssize(query), dim());
  if (ids.empty() || ids.size() != squared_distances.size()) {
    refuse("the outputs must have one length of at least 1, not {} ids and {} distances",
           ids.size(), squared_distances.size());
  }
  const Rows rows{query.data(), 1, dim()};
  check_coordinates(rows, "the query");
  check_radius(radius);
  thread_local std::vector<std::int32_t> places;
  places.resize(ids.size());
  const auto lock = state_->to_read();
  dynamic::find_nearest(state_->segments, rows, radius,
                        {std::ssize(ids), places.data(), squared_distances.data()});
  state_->name_places(places, ids.data());
}

DynamicLists DynamicIndex::within(const PointsRef& queries, double radius, int threads) const {
  check_radius(radius);
  QueryBatch batch(queries, dim(), QueryBatch::block_size_for(0), threads);
  const auto lock = state_->to_read();
  state_->arrange(batch, 0, threads);
  DynamicLists found;
  std::vector<std::int32_t> places;
  const auto search = [&](const QueryBlock& block, const ListSink& sink) {
    dynamic::list_within(state_->segments, block.queries, radius, sink);
  };
  const auto allocate = [&](Size entries) {
    places.resize(entries);
    found.squared_distances.resize(entries);
    return ListEntries{places.data(), found.squared_distances.data()};
  };
  found.offsets = gather_lists(batch, {.search = search, .allocate = allocate});
  found.ids.resize(places.size());
  state_->name_places(places, found.ids.data());
  return found;
}

}  // namespace quantree
