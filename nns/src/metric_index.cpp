// MetricIndex, on the query core of query/. It holds an index of the backend "auto", which answers
// the Euclidean searches. All others walk that index's box tree, with another metric.

#include "quantree/nns/metric_index.hpp"

#include <numeric>

#include "box/box_index.hpp"
#include "box/minkowski.hpp"
#include "own_radii.hpp"
#include "query/results.hpp"
#include "select/auto_index.hpp"

namespace quantree {
namespace {

/// A smaller sum of powers has lost digits to underflow.
constexpr double kMinPower = 0x1p-1000;
/// Stands for no limit. It is still below the power of an unused lane, which is infinite.
constexpr double kMaxLimit = std::numeric_limits<double>::max();

[[noreturn]] void refuse_overflow(Norm norm) {
  refuse("p = {} is so large that a sum of powers could overflow; use infinity", norm.p);
}

[[noreturn]] void refuse_underflow(Norm norm) {
  refuse(
      "p = {} is so large that the powers of short distances underflow; scale the points up, or "
      "use infinity",
      norm.p);
}

/// For p up to 2, only gaps under 1e-150 underflow, and those have a warning of their own.
bool may_underflow(Norm norm) {
  return norm.p > 2 && !std::isinf(norm.p);
}

/// Refuses a power that has underflowed between a query and a point that differ.
void check_power_between(Norm norm, double power, const double* query, const double* point,
                         Size dim) {
  const Norm largest_gap{kInfinity, norm.periods};
  if (power < kMinPower && may_underflow(norm) && largest_gap.power_between(query, point, dim) > 0)
    refuse_underflow(norm);
}

/// The radii as powers, which is how a search compares them.
std::vector<double> limits_of(std::span<const double> radii, Norm norm) {
  std::vector<double> limits;
  for (const double radius : radii) {
    check_radius(radius);
    limits.push_back(std::min(norm.power_of(radius), kMaxLimit));
  }
  return limits;
}

void check_one_each(std::span<const double> values, Size count, std::string_view what) {
  if (std::ssize(values) != count) refuse("there are {} {}, not {}", values.size(), what, count);
}

/// The values of a block's queries. `values` has one for each query of the batch, or one for all,
/// or none for 1.
std::vector<double> values_for(const QueryBlock& block, std::span<const double> values) {
  std::vector<double> own(block.queries.count, values.empty() ? 1 : values[0]);
  for (Size q = 0; q < block.queries.count && values.size() > 1; ++q) own[q] = values[block.row(q)];
  return own;
}

/// A batch whose queries have been checked, and wrapped into the periodic box.
class WrappedQueries {
 public:
  WrappedQueries(const PointsRef& queries, Size dim, Norm norm, int threads)
      : wrapped_(norm.periods != nullptr ? Points(queries) : Points()),
        batch_(norm.periods != nullptr ? PointsRef(wrapped_) : queries, dim, kBlockSize, threads),
        threads_(threads) {
    check_coordinates(batch_.rows(), "the queries");
    norm.wrap(wrapped_);
  }

  [[nodiscard]] Rows rows() const { return batch_.rows(); }

  /// The batch, in an order that suits the tree. k is 0 if a radius bounds the search.
  const QueryBatch& ordered_for(const box::Tree& tree, Size k) {
    batch_.set_order(box::visiting_order(tree, rows(), k, threads_));
    return batch_;
  }

  /// The same, in blocks that are small enough to keep every thread busy.
  const QueryBatch& shared_for(const box::Tree& tree, Size k) {
    batch_.share_evenly(tree.slots * tree.dim);
    return ordered_for(tree, k);
  }

 private:
  /// count_pairs adds up weights block by block, so its last bits depend on this.
  static constexpr Size kBlockSize = 512;

  Points wrapped_;
  QueryBatch batch_;
  int threads_;
};

}  // namespace

struct MetricIndex::Parts {
  template <class T>
  Parts(const Eigen::Ref<const Matrix<T>>& points, const Vector& given_periods, int threads)
      : size(points.rows()), dim(points.cols()) {
    check_dim(dim);
    if (given_periods.size() > 0)
      periods = checked_periods(points.template cast<double>(), given_periods);
    no_points.resize(0, dim);
    if (size > 0)
      index.emplace(std::make_shared<PointStore>(points, threads),
                    IndexOptions{.threads = threads});
  }

  Size size;
  Size dim;
  std::vector<double> periods;
  /// Empty if there are no points, which an Index does not allow.
  std::optional<AutoIndex> index;
  Points no_points;

  [[nodiscard]] const Points& points() const { return index ? index->points() : no_points; }
  [[nodiscard]] const box::Tree& tree() const { return index->box_tree(); }

  [[nodiscard]] Norm norm(const MetricOptions& options) const {
    if (!(options.p >= 1)) refuse("p must be at least 1, not {}", options.p);
    return {options.p, periods.empty() ? nullptr : periods.data()};
  }

  /// Refuses a search within these limits if an overflow or an underflow could change its answer.
  /// A sum that overflows is rightly beyond every limit but the highest.
  void check_limits(WrappedQueries& queries, Norm norm, std::span<const double> limits) {
    const Rows rows = queries.rows();
    if (!may_underflow(norm) || !index || rows.count == 0) return;
    if (std::ranges::any_of(limits, [](double limit) { return limit < kMinPower; }))
      check_no_close_pair(queries.ordered_for(tree(), 0), norm);
    if (std::ranges::count(limits, kMaxLimit) == 0) return;
    const auto all = Points::Map(rows.data, rows.count, rows.dim);
    const double widest = tree().diagonal + (all.rowwise() - points().row(0)).cwiseAbs().maxCoeff();
    if (!(norm.power_of(widest) * static_cast<double>(rows.dim) < 1e308)) refuse_overflow(norm);
  }

  /// The backend for a search by radius. It is null if that is the box tree, whose own kernels take
  /// any metric and a radius for each query, and list the points in rising order.
  [[nodiscard]] const Index* engine_for(Rows queries, Norm norm, std::vector<double> limits,
                                        int threads) const {
    if (!norm.is_euclidean() || queries.count == 0) return nullptr;
    const auto median = limits.begin() + std::ssize(limits) / 2;
    std::ranges::nth_element(limits, median);
    const Index& engine = index->prepare({.goal = Search::Goal::lists,
                                          .queries = queries,
                                          .squared_radius = *median,
                                          .threads = threads});
    return dynamic_cast<const BoxIndex*>(&engine) != nullptr ? nullptr : &engine;
  }

  /// within(), or with `only_later` the lists of pairs_within().
  IndexLists lists(const PointsRef& given, std::span<const double> radii,
                   const MetricOptions& options, bool only_later) {
    const Norm metric = norm(options);
    if (radii.size() != 1) check_one_each(radii, given.rows(), "radii");
    const std::vector<double> limits = limits_of(radii, metric);
    WrappedQueries queries(given, dim, metric, options.threads);
    check_limits(queries, metric, limits);
    if (!index) return {std::vector<Size>(given.rows() + 1), {}};

    if (const Index* engine = engine_for(queries.rows(), metric, limits, options.threads))
      return euclidean_lists(*engine, queries.rows(), limits, options.threads, only_later);

    IndexLists found;
    // The kernel itself leaves out the earlier points, since it would otherwise sort them.
    const auto search = [&](const QueryBlock& block, const ListSink& sink) {
      std::vector<std::int32_t> after(block.queries.count, -1);
      for (Size q = 0; q < block.queries.count && only_later; ++q)
        after[q] = static_cast<std::int32_t>(block.row(q));
      box::list_by(metric, tree(), block.queries, values_for(block, limits).data(), after.data(),
                   sink);
    };
    const auto allocate = [&](Size entries) {
      found.indices.resize(entries);
      return ListEntries{found.indices.data()};
    };
    found.offsets = gather_lists(queries.shared_for(tree(), 0),
                                 {.search = search, .allocate = allocate, .has_distances = false});
    return found;
  }

  /// The k nearest points under a metric that the Index does not know, with powers for distances.
  Neighbors nearest(const PointsRef& given, Size k, Norm norm, double limit, int threads) {
    WrappedQueries queries(given, dim, norm, threads);
    if (k == 0) return {Matrix<std::int32_t>(given.rows(), 0), Points(given.rows(), 0)};
    Neighbors found = gather_nearest(queries.shared_for(tree(), k), k,
                                     [&](const QueryBlock& block, const NearestOutput& output) {
                                       box::nearest_by(norm, tree(), block.queries, limit, output);
                                     });
    if (limit == kMaxLimit && (found.indices.array() == kMissing.index).any())
      refuse_overflow(norm);
    for (Size i = 0; may_underflow(norm) && i < found.indices.size(); ++i) {
      if (found.indices.data()[i] == kMissing.index) continue;
      check_power_between(norm, found.squared_distances.data()[i], queries.rows()[i / k],
                          &points()(found.indices.data()[i], 0), dim);
    }
    return found;
  }

 private:
  /// A radius whose power underflows still gives the right answer for a query, if no point but the
  /// query's own copies is near enough to underflow too. Otherwise the search is refused.
  void check_no_close_pair(const QueryBatch& batch, Norm norm) {
    const Norm largest_gap{kInfinity, norm.periods};
    const auto count_within = [&](double gap) {
      return gather_counts(batch, [&](const QueryBlock& block, std::span<Size> counts) {
        box::count_by(largest_gap, tree(), block.queries, std::vector(counts.size(), gap).data(),
                      counts.data());
      });
    };
    if (count_within(norm.root_of(kMinPower)) != count_within(0)) refuse_underflow(norm);
  }

  std::once_flag built_;
  std::optional<box::Tree> own_tree_;
};

MetricIndex::MetricIndex(const PointsRef& points, const Vector& periods, int threads)
    : parts_(std::make_unique<Parts>(points, periods, threads)) {}

MetricIndex::MetricIndex(const FloatPointsRef& points, const Vector& periods, int threads)
    : parts_(std::make_unique<Parts>(points, periods, threads)) {}

MetricIndex::~MetricIndex() = default;
MetricIndex::MetricIndex(MetricIndex&& other) noexcept = default;
MetricIndex& MetricIndex::operator=(MetricIndex&& other) noexcept = default;

const Points& MetricIndex::points() const {
  return parts_->points();
}

Size MetricIndex::size() const {
  return parts_->size;
}

Size MetricIndex::dim() const {
  return parts_->dim;
}

MetricNeighbors MetricIndex::nearest(const PointsRef& queries, Size k, const MetricOptions& options,
                                     double radius) const {
  const Norm norm = parts_->norm(options);
  const double limit = limits_of(span_of(&radius, 1), norm)[0];
  if (k < 1) refuse("k must be at least 1, not {}", k);
  check_memory(12.0 * static_cast<double>(queries.rows()) * static_cast<double>(k), "the result");
  const Size filled = std::min(k, size());
  auto [indices, distances] =
      norm.is_euclidean() && filled > 0
          ? parts_->index->nearest_within(queries, filled, radius, options.threads)
          : parts_->nearest(queries, filled, norm, limit, options.threads);
  for_large_ranges(distances.size(), options.threads,
                   [norm, all = distances.data()](Size begin, Size end) {
                     for (double& value : span_of(all + begin, end - begin))
                       value = norm.root_of(value);
                   });
  if (filled < k) {
    indices.conservativeResizeLike(
        Matrix<std::int32_t>::Constant(queries.rows(), k, kMissing.index));
    distances.conservativeResizeLike(Points::Constant(queries.rows(), k, kInfinity));
  }
  return {std::move(indices), std::move(distances)};
}

void MetricIndex::nearest_to(std::span<const double> query, std::span<std::int32_t> indices,
                             std::span<double> distances, double p, double radius) const {
  if (parts_->index && parts_->norm({p}).is_euclidean()) {
    parts_->index->nearest_to(query, indices, distances, radius);
    for (double& value : distances) value = std::sqrt(value);
    return;
  }
  check_one_each(distances, std::ssize(indices), "distances");
  const MetricNeighbors found =
      nearest(Points::Map(query.data(), 1, std::ssize(query)), std::ssize(indices), {p, 1}, radius);
  std::copy_n(found.indices.data(), indices.size(), indices.begin());
  std::copy_n(found.distances.data(), distances.size(), distances.begin());
}

IndexLists MetricIndex::within(const PointsRef& queries, std::span<const double> radii,
                               const MetricOptions& options) const {
  return parts_->lists(queries, radii, options, false);
}

IndexLists MetricIndex::pairs_within(double radius, const MetricOptions& options) const {
  Points widened;
  const Points& all =
      parts_->index ? IndexAccess::store(*parts_->index)->in_double(widened) : points();
  return parts_->lists(all, span_of(&radius, 1), options, true);
}

std::vector<Size> MetricIndex::count_within(const PointsRef& queries, std::span<const double> radii,
                                            const MetricOptions& options) const {
  const Norm norm = parts_->norm(options);
  if (norm.is_euclidean() && radii.size() == 1 && parts_->index)
    return parts_->index->count_within(queries, radii[0], options.threads);
  if (radii.size() != 1) check_one_each(radii, queries.rows(), "radii");
  const std::vector<double> limits = limits_of(radii, norm);
  WrappedQueries wrapped(queries, dim(), norm, options.threads);
  parts_->check_limits(wrapped, norm, limits);
  if (!parts_->index) return std::vector<Size>(queries.rows());
  if (const Index* engine = parts_->engine_for(wrapped.rows(), norm, limits, options.threads))
    return euclidean_counts(*engine, wrapped.rows(), limits, options.threads);
  const box::Tree& tree = parts_->tree();
  return gather_counts(
      wrapped.shared_for(tree, 0), [&](const QueryBlock& block, std::span<Size> counts) {
        box::count_by(norm, tree, block.queries, values_for(block, limits).data(), counts.data());
      });
}

Vector MetricIndex::distances(const PointsRef& queries, const IndexLists& lists,
                              const MetricOptions& options) const {
  const Norm norm = parts_->norm(options);
  const WrappedQueries wrapped(queries, dim(), norm, 1);
  const auto is_point = [&](Size row) { return row >= 0 && row < size(); };
  if (std::ssize(lists.offsets) != queries.rows() + 1 || lists.offsets[0] != 0 ||
      !std::ranges::is_sorted(lists.offsets) || lists.offsets.back() != std::ssize(lists.indices) ||
      !std::ranges::all_of(lists.indices, is_point))
    refuse("the lists are not those of these queries and points");
  Vector found(lists.indices.size());
  const Points& all = points();
  const Threads threads(found.size() * dim() < 1 << 16 ? 1 : options.threads);
  threads.for_ranges(queries.rows(), 64, [&](Size begin, Size end) {
    for (Size q = begin; q < end; ++q) {
      for (Size i = lists.offsets[q]; i < lists.offsets[q + 1]; ++i) {
        const double* point = &all(lists.indices[i], 0);
        const double power = norm.power_between(wrapped.rows()[q], point, dim());
        check_power_between(norm, power, wrapped.rows()[q], point, dim());
        found[i] = norm.root_of(power);
      }
    }
  });
  return found;
}

Vector MetricIndex::count_pairs(const PointsRef& queries, std::span<const double> radii,
                                const MetricOptions& options, std::span<const double> query_weights,
                                std::span<const double> point_weights) const {
  const Norm norm = parts_->norm(options);
  const std::vector<double> limits = limits_of(radii, norm);
  if (!std::ranges::is_sorted(radii)) refuse("the radii must not fall");
  if (!query_weights.empty()) check_one_each(query_weights, queries.rows(), "weights of queries");
  if (!point_weights.empty()) check_one_each(point_weights, size(), "weights of points");
  if (radii.size() == 1 && query_weights.empty() && point_weights.empty()) {
    const std::vector<Size> counts = count_within(queries, radii, options);
    return Vector::Constant(1, static_cast<double>(std::reduce(counts.begin(), counts.end())));
  }
  WrappedQueries wrapped(queries, dim(), norm, options.threads);
  parts_->check_limits(wrapped, norm, limits);
  Vector total = Vector::Zero(std::ssize(radii));
  if (!parts_->index || radii.empty()) return total;

  const box::Tree& tree = parts_->tree();
  const box::Weights weights(tree, point_weights);
  const QueryBatch& batch = wrapped.ordered_for(tree, 0);
  check_memory(8.0 * static_cast<double>(batch.blocks() * total.size()), "the bins");
  // Each block has bins of its own, which are added in order, whatever thread filled them.
  Points bins(batch.blocks(), total.size());
  batch.for_each([&](const QueryBlock& block) {
    box::tally_by(norm, tree, block.queries, values_for(block, query_weights).data(), weights,
                  limits, &bins(block.number, 0));
  });
  for (Size number = 0; number < bins.rows(); ++number) total += bins.row(number).transpose();
  return total;
}

}  // namespace quantree
