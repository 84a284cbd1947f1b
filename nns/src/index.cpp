#include "quantree/nns/index.hpp"

#include <algorithm>

#include "query/results.hpp"
#include "query/search.hpp"

namespace quantree {
namespace {

using Goal = Search::Goal;

double checked_square(double radius) {
  check_radius(radius);
  return radius * radius;
}

Search within_radius(Goal goal, double radius, int threads) {
  return {.goal = goal, .squared_radius = checked_square(radius), .threads = threads};
}

}  // namespace

/// A batch in the order and the blocks that the index asks for, with the index that is to answer
/// it.
class Index::Batch : public QueryBatch {
 public:
  Batch(const Index& index, const PointsRef& queries, const Search& wanted)
      : QueryBatch(queries, index.dim(), block_size_for(wanted.k()), wanted.threads),
        engine_(&index),
        search_(wanted.of(rows())) {
    if (queries.rows() == 0) return;
    BatchPlan plan = index.plan_batch(search_);
    engine_ = plan.engine;
    follow(std::move(plan));
    search_.batch = queries.rows();
    if (blocks() > 1) search_.threads = 1;
  }

  [[nodiscard]] const Index& engine() const { return *engine_; }

  /// Answers a block. The output must be that of the batch's goal.
  void answer(const QueryBlock& block, const NearestOutput& output) const {
    Search search = search_.of(block.queries);
    search.nearest = output;
    engine_->answer(search);
  }
  void answer(const QueryBlock& block, const ListSink& sink) const {
    Search search = search_.of(block.queries);
    search.sink = &sink;
    engine_->answer(search);
  }
  void answer(const QueryBlock& block, std::span<Size> counts) const {
    Search search = search_.of(block.queries);
    search.counts = counts.data();
    engine_->answer(search);
  }

  /// The lists of the points within the radius. `only_later` is as in ListSearch.
  [[nodiscard]] FlatNeighbors flat_lists(bool only_later) const {
    FlatNeighbors found;
    const auto search = [&](const QueryBlock& block, const ListSink& sink) { answer(block, sink); };
    const auto allocate = [&](Size entries) {
      resize_for_writing(found.indices, entries, 1);
      resize_for_writing(found.squared_distances, entries, 1);
      return ListEntries{found.indices.data(), found.squared_distances.data()};
    };
    found.offsets =
        gather_lists(*this, {.search = search, .allocate = allocate, .only_later = only_later});
    return found;
  }

 private:
  const Index* engine_;
  Search search_;
};

Index::Index(const PointsRef& points) : Index(points, 1) {}

Index::Index(const PointsRef& points, int threads)
    : Index(std::make_shared<PointStore>(points, threads)) {}

Index::Index(std::shared_ptr<PointStore> store)
    : store_(std::move(store)), size_(store_->size()), dim_(store_->dim()) {}

const Points& Index::points() const {
  return store_->doubles();
}

Neighbors Index::nearest(const PointsRef& queries, Size k, int threads) const {
  return nearest_within(queries, k, kInfinity, threads);
}

Neighbors Index::nearest_within(const PointsRef& queries, Size k, double radius,
                                int threads) const {
  if (k < 1 || k > size()) refuse("k must be from 1 to the {} points indexed, not {}", size(), k);
  const double squared_radius = checked_square(radius);
  check_memory(12.0 * static_cast<double>(queries.rows()) * static_cast<double>(k), "the result");
  const Batch batch(*this, queries,
                    {.goal = Goal::nearest,
                     .squared_radius = squared_radius,
                     .nearest = {k, nullptr, nullptr},
                     .threads = threads});
  return gather_nearest(batch, k, [&](const QueryBlock& block, const NearestOutput& output) {
    batch.answer(block, output);
  });
}

Size Index::nearest_to(std::span<const double> query, std::span<std::int32_t> indices,
                       std::span<double> squared_distances, double radius) const {
  check_query_dim(std::ssize(query), dim());
  if (indices.empty() || indices.size() != squared_distances.size()) {
    refuse("the outputs must have one length of at least 1, not {} indices and {} distances",
           indices.size(), squared_distances.size());
  }
  check_coordinates({query.data(), 1, dim()}, "the query");
  const Size k = std::min(std::ssize(indices), size());
  const NearestOutput output{k, indices.data(), squared_distances.data()};
  answer({Goal::nearest, {query.data(), 1, dim()}, checked_square(radius), output});
  for (Size rank = k; rank < std::ssize(indices); ++rank) output.set(rank, kMissing);
  Size found = k;
  while (found > 0 && indices[found - 1] == kMissing.index) --found;
  return found;
}

Neighbor Index::nearest_to(std::span<const double> query) const {
  Neighbor found{};
  nearest_to(query, span_of(&found.index, 1), span_of(&found.squared_distance, 1));
  return found;
}

NeighborLists Index::within(const PointsRef& queries, double radius, int threads) const {
  const Batch batch(*this, queries, within_radius(Goal::lists, radius, threads));
  NeighborLists found(queries.rows());
  batch.for_each([&](const QueryBlock& block) {
    batch.answer(block, ListSink([&](Size q, auto indices, auto distances) {
                   std::vector<Neighbor>& list = found[block.row(q)];
                   list.resize(indices.size());
                   for (std::size_t i = 0; i < list.size(); ++i)
                     list[i] = {distances[i], indices[i]};
                 }));
  });
  return found;
}

FlatNeighbors Index::within_flat(const PointsRef& queries, double radius, int threads) const {
  return Batch(*this, queries, within_radius(Goal::lists, radius, threads)).flat_lists(false);
}

FlatNeighbors Index::pairs_within(double radius, int threads) const {
  Points widened;
  return Batch(*this, store_->in_double(widened), within_radius(Goal::lists, radius, threads))
      .flat_lists(true);
}

std::vector<Size> Index::count_within(const PointsRef& queries, double radius, int threads) const {
  const Batch batch(*this, queries, within_radius(Goal::counts, radius, threads));
  return gather_counts(
      batch, [&](const QueryBlock& block, std::span<Size> counts) { batch.answer(block, counts); });
}

std::optional<SearchProfile> Index::profile(const PointsRef& queries) const {
  SearchProfile result;
  if (!count({}, result)) return std::nullopt;
  const Batch batch(*this, queries, {.goal = Goal::nearest, .nearest = {1, nullptr, nullptr}});
  batch.engine().count({}, result);
  batch.for_each(
      [&](const QueryBlock& block) { batch.engine().count(block.queries.flat(), result); });
  return result;
}

bool Index::refit(const PointsRef& points) {
  if (points.rows() != size() || points.cols() != dim()) {
    refuse("an index of {} points of dimension {} cannot be refitted to {} of dimension {}", size(),
           dim(), points.rows(), points.cols());
  }
  PointStore moved(points, 1);
  if (!adapt(moved.doubles())) return false;
  store_->replace(moved);
  return true;
}

}  // namespace quantree
