#pragma once

// What the classical backends in this folder share. They search one query at a time, in double,
// with no SIMD kernel. Each writes a single search(state), and ScalarIndex makes from it the
// searches for the nearest point, the k nearest and a radius, and the counts of Index::profile.

#include "backend_table.hpp"
#include "fixed_dim.hpp"
#include "quantree/nns/backends.hpp"
#include "query/collectors.hpp"
#include "split/split.hpp"

namespace quantree {

/// The state of one query during a search. D is the dimension if it is known at compile time, and
/// otherwise 0. The counters are compiled in only if `Counting` is set.
template <Size D, class Collector, bool Counting>
struct QueryState {
  /// Whether only the single nearest point is wanted.
  static constexpr bool kNearestOne = std::is_same_v<Collector, NearestOne>;

  const double* query;
  Size any_dim;
  Collector& collector;
  double* scratch;
  SearchProfile* profile = nullptr;
  /// When counting, the collector's bound after the first leaf. If the final bound is lower, the
  /// descent ended in the wrong leaf.
  double first_leaf_bound = kInfinity;

  [[nodiscard]] Size dim() const { return dim_or<D>(any_dim); }

  void count(Size SearchProfile::*counter, Size amount = 1) {
    if constexpr (Counting) profile->*counter += amount;
  }

  /// A subtree may be skipped if a lower bound on its squared distances is above this. The
  /// allowance covers those errors in the lower bound that are relative to the answer's distance,
  /// and underflow.
  [[nodiscard]] double pruning_threshold() const {
    return collector.bound() * (1 + 1e-8) + 0x1p-1000;
  }
  [[nodiscard]] bool must_visit(double lower_bound) const {
    return lower_bound <= pruning_threshold();
  }

  /// Partial distance search over consecutive points, of which the i-th has the row row_of(i). A
  /// partial sum only grows, so one above the bound rules its point out. A test costs more than a
  /// term, so the sum is tested every four coordinates, and with a fixed dimension only at the end.
  template <class RowOf>
  void scan(const double* point, Size points, const RowOf& row_of) {
    constexpr Size kTermsPerTest = D > 0 ? D : 4;
    const double* const from = query;
    const Size size = dim();
    double bound = collector.bound();
    for (Size i = 0; i < points; ++i, point += size) {
      double sum = (from[0] - point[0]) * (from[0] - point[0]);
      for (Size j = 1; j < size && (j % kTermsPerTest != 0 || sum <= bound); ++j) {
        sum += (from[j] - point[j]) * (from[j] - point[j]);
      }
      if (sum <= bound && collector.offer({sum, row_of(i)})) bound = collector.bound();
    }
    count(&SearchProfile::distances, points);
    if (Counting && first_leaf_bound == kInfinity) first_leaf_bound = bound;
  }
};

/// The points of a tree, stored leaf after leaf.
class Leaves {
 public:
  explicit Leaves(Size size) : rows_(counting_to(size)) {}

  /// The rows from position `begin` to `end`, for the build to reorder.
  Members members(Size begin, Size end) { return span_of(rows_.data() + begin, end - begin); }

  /// Copies the points, once the order is final.
  void store(Rows points) { gather(points, rows_, coordinates_); }

  template <class QueryState>
  void scan(Size begin, Size end, QueryState& state) const {
    state.scan(&coordinates_[begin * state.dim()], end - begin,
               [&](Size i) { return rows_[begin + i]; });
  }

 private:
  std::vector<std::int32_t> rows_;
  std::vector<double> coordinates_;
};

/// The base of a backend that has search(state) and scratch_size(), which is the number of doubles
/// that a query needs in state.scratch. The search for the single nearest point is unrolled for
/// dimensions up to MaxFixedDim.
template <class Backend, Size MaxFixedDim = 8>
class ScalarIndex : public Index {
 public:
  void find_nearest(std::span<const double> queries, Size k, std::span<std::int32_t> indices,
                    std::span<double> squared_distances) const final {
    const Rows rows = rows_of(queries, dim());
    const NearestOutput output{k, indices.data(), squared_distances.data()};
    if (k > 1) return collect<0>(rows, NearestK(k), output);
    with_fixed_dim<MaxFixedDim>(dim(),
                                [&](auto fixed) { collect<fixed()>(rows, NearestOne(), output); });
  }

  void find_within(std::span<const double> queries, double squared_radius,
                   std::span<std::vector<Neighbor>> found) const final {
    std::vector<double> scratch(backend().scratch_size());
    for (Size q = 0; q < std::ssize(found); ++q) {
      WithinRadius collector(squared_radius, found[q]);
      QueryState<0, WithinRadius, false> state{&queries[q * dim()], dim(), collector,
                                               scratch.data()};
      backend().search(state);
    }
  }

 protected:
  explicit ScalarIndex(const SharedPoints& points, Size leaf_size = 0, Size branches = 0)
      : Index(points), leaf_size_(leaf_size), branches_(branches) {}

  [[nodiscard]] Size leaf_size() const { return leaf_size_; }
  [[nodiscard]] Size branches() const { return branches_; }

 private:
  [[nodiscard]] const Backend& backend() const { return static_cast<const Backend&>(*this); }

  template <Size D, class Collector>
  void collect(Rows queries, Collector collector, const NearestOutput& output) const {
    std::vector<double> scratch(backend().scratch_size());
    for (Size q = 0; q < queries.count; ++q) {
      QueryState<D, Collector, false> state{queries[q], queries.dim, collector, scratch.data()};
      backend().search(state);
      collector.flush(output, q);
    }
  }

  bool count(std::span<const double> queries, SearchProfile& profile) const final {
    profile.leaf_size = leaf_size_;
    profile.branches = branches_;
    std::vector<double> scratch(backend().scratch_size());
    for (Size first = 0; first < std::ssize(queries); first += dim()) {
      NearestOne collector;
      QueryState<0, NearestOne, true> state{&queries[first], dim(), collector, scratch.data(),
                                            &profile};
      backend().search(state);
      if (leaf_size_ > 0 && collector.bound() < state.first_leaf_bound) ++profile.descent_errors;
    }
    return true;
  }

  Size leaf_size_;
  Size branches_;
};

/// An option's value, or the backend's own choice if it is 0.
inline Size chosen_or(Size option, Size fallback) {
  return option > 0 ? option : fallback;
}

}  // namespace quantree
