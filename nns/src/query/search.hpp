#pragma once

// What passes between the query core and the library's own backends. A batch is planned once, and
// then answered block by block. The protected functions of Index serve a user's backend in the same
// way, but tell it less.

#include "quantree/nns/index.hpp"
#include "query/collectors.hpp"
#include "query/point_store.hpp"

namespace quantree {

/// Some queries, what is wanted for them, and where the answers go.
struct Search {
  enum class Goal { nearest, lists, counts };

  Goal goal;
  Rows queries{};
  double squared_radius = kInfinity;
  /// Only the output of the goal is used, and a plan uses none but its k.
  NearestOutput nearest{};
  const ListSink* sink = nullptr;
  Size* counts = nullptr;
  /// The threads that a backend may use, or 0 for all.
  int threads = 1;
  /// The size of the planned batch that these queries belong to. It is 0 if there was no plan.
  Size batch = 0;

  /// The number of neighbours, or 0 if only the radius limits them.
  [[nodiscard]] Size k() const { return nearest.k; }
  [[nodiscard]] Search of(Rows others) const {
    Search search = *this;
    search.queries = others;
    return search;
  }
};

/// How to answer a batch.
struct BatchPlan {
  /// The index that is to answer the blocks.
  const Index* engine;
  /// The rows of the queries in the order to take them in, or none for their own order.
  std::vector<std::int32_t> order{};
  /// The queries in a block, or 0 to leave that to the query core. A batch that makes a single
  /// block passes its threads on to the engine.
  Size block_size = 0;
};

/// Lets one of the library's own backends drive another.
struct IndexAccess {
  static BatchPlan plan(const Index& index, const Search& batch) { return index.plan_batch(batch); }
  static void answer(const Index& index, const Search& search) { index.answer(search); }
  static bool adapt(Index& index, const Points& moved) { return index.adapt(moved); }
  static bool count(const Index& index, Rows queries, SearchProfile& profile) {
    return index.count(queries.flat(), profile);
  }
  static const std::shared_ptr<PointStore>& store(const Index& index) { return index.store_; }
};

/// The base of a backend that overrides answer() and plan_batch(). It leads the two public searches
/// of Index there too.
class PlannedIndex : public Index {
 public:
  void find_nearest(std::span<const double> queries, Size k, std::span<std::int32_t> indices,
                    std::span<double> squared_distances) const final {
    IndexAccess::answer(*this, {.goal = Search::Goal::nearest,
                                .queries = rows_of(queries, dim()),
                                .nearest = {k, indices.data(), squared_distances.data()}});
  }

  void find_within(std::span<const double> queries, double squared_radius,
                   std::span<std::vector<Neighbor>> found) const final {
    const ListSink sink = [&](Size q, auto indices, auto distances) {
      for (std::size_t i = 0; i < indices.size(); ++i)
        found[q].push_back({distances[i], indices[i]});
    };
    IndexAccess::answer(*this, {.goal = Search::Goal::lists,
                                .queries = rows_of(queries, dim()),
                                .squared_radius = squared_radius,
                                .sink = &sink});
  }

 protected:
  explicit PlannedIndex(std::shared_ptr<PointStore> store) : Index(std::move(store)) {}

  [[nodiscard]] PointStore& store() const { return *IndexAccess::store(*this); }
};

}  // namespace quantree
