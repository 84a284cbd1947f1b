#include "select/candidates.hpp"

#include <cmath>

#include "box/box_index.hpp"
#include "brute/cost.hpp"

namespace quantree::selection {
namespace {

/// In more dimensions than this, boxes in the full space lose to those of "projected".
constexpr Size kMaxBoxDim = 40;

/// How many points a tree scans for a query. That grows exponentially with the dimension, until it
/// nears the number of all the points.
double points_scanned(const Workload& workload) {
  const auto n = static_cast<double>(workload.size);
  const auto d = static_cast<double>(std::min<Size>(workload.dim, 20));
  const double unbounded = 22 * std::exp(d * (0.46 + 0.045 * std::log(n / 5000)));
  return 1 / (1 / n + 1 / (unbounded * std::cbrt(std::max<Size>(workload.k, 1))));
}

double box_time(const Workload& workload) {
  const auto d = static_cast<double>(workload.dim);
  const auto k = static_cast<double>(workload.k > 0 ? workload.k : 8);
  // The queries of a sparse batch share little of their walks, and those of small calls none. That
  // costs most in a tree that has outgrown the cache.
  const bool is_sparse = 4 * workload.batch < workload.size + 1024;
  const double in_small_calls = workload.size < 10'000 ? 1.3 : 2.5;
  const double alone = workload.batch < kSmallCall ? in_small_calls : is_sparse ? 1.8 : 1;
  return alone *
         (15 + 10 * k + (workload.dim <= kFewDims ? 0.1 : 0.2) * d * points_scanned(workload));
}

/// How many times as fast as the box tree a qtree answers. It leads by its float arithmetic and its
/// rounder cells, and loses that lead as it grows deep, or keeps more neighbours.
double lead_of_qtree(bool tuned, const Workload& workload) {
  const auto [size, dim, k, batch] = workload;
  if (tuned && dim <= 3) return 3;
  const double shallow = dim > 12 ? 2 : std::min(4.0, 0.5 * static_cast<double>(dim) + 0.5);
  const double lead = (tuned ? 1.25 : 1) * shallow * (size <= 12'000 ? 1 : 0.7);
  return k == 1 ? lead : 0.6 * lead;
}

}  // namespace

bool suits(Candidate candidate, const Workload& workload) {
  // A qtree copies the points twice over, which a large table cannot afford.
  constexpr Size kMaxQtreeValues = Size{1} << 24;
  const auto [size, dim, k, batch] = workload;
  if (candidate == Candidate::brute) return true;
  if (candidate == Candidate::box) return dim <= kMaxBoxDim;
  if (candidate == Candidate::projected) return dim > 6 && size > 128;
  if (candidate == Candidate::sorted) return dim == 1 && k > 0;
  if (k == 0 || batch < kSmallCall || dim == 1 || size * dim > kMaxQtreeValues) return false;
  if (candidate == Candidate::quick_qtree || dim > 3) return k == 1 || dim > kFewDims;
  const bool has_lookup_grid = size <= (dim == 2 ? 60'000 : 20'000);
  return k == 1 && has_lookup_grid;
}

std::unique_ptr<Index> build(Candidate candidate, const SharedPoints& points, IndexOptions options,
                             Size queries) {
  // The backend "box" would make its tree the only copy of the points, and others may still need
  // them.
  if (candidate == Candidate::box) return std::make_unique<BoxIndex>(points, options);
  // A qtree tunes itself to the queries that it expects. A quick one must expect too few for a
  // grid.
  options.expected_queries = candidate == Candidate::tuned_qtree
                                 ? IndexOptions().expected_queries
                                 : std::min(queries, 48 * points->size());
  static constexpr ByCandidate<std::string_view> kNames{
      {"brute", "box", "projected", "sorted", "qtree", "qtree"}};
  return std::ranges::find(backend_table(), kNames[candidate], &BackendRow::name)
      ->make(points, options);
}

double guess_build_time(Candidate candidate, Size size, Size dim) {
  const auto n = static_cast<double>(size);
  const auto d = static_cast<double>(dim);
  const double cache = size * dim > 1'000'000 ? 1.4 : size * dim > 20'000 ? 1 : 0.6;
  switch (candidate) {
    case Candidate::brute:
      return 0;
    case Candidate::box:
      return 1500 + cache * n * (6 + 6 * d);
    case Candidate::projected:
      return 10'000 + 2500 * d + n * (60 + 0.5 * d);
    case Candidate::sorted:
      return 1000 + 5 * n * std::log2(n + 1);
    case Candidate::quick_qtree:
      return 5000 + n * (130 + 50 * d);
    case Candidate::tuned_qtree:
      return 5000 + n * (dim == 3 ? 4000 : dim == 2 ? 1500 : 400 + 150 * d);
  }
  return kInfinity;
}

double guess_refit_time(Candidate candidate, Size size, Size dim) {
  // These two cannot be refitted, and must be built anew.
  if (candidate == Candidate::projected || candidate == Candidate::sorted)
    return guess_build_time(candidate, size, dim);
  return is_qtree(candidate) ? guess_build_time(Candidate::quick_qtree, size, dim) / 20
                             : guess_build_time(candidate, size, dim) / 3;
}

double guess_query_time(Candidate candidate, const Workload& workload) {
  const auto [size, dim, k, batch] = workload;
  if (candidate == Candidate::brute) return brute::QueryTimes(size, dim, batch, k).best();
  // No other points suit it.
  if (candidate == Candidate::projected) return best_case_time(candidate, workload);
  if (candidate == Candidate::sorted) return 1.5 * std::log2(size + 1) + 6 * static_cast<double>(k);
  if (candidate == Candidate::box) return box_time(workload);
  return box_time(workload) / lead_of_qtree(candidate == Candidate::tuned_qtree, workload);
}

double best_case_time(Candidate candidate, const Workload& workload) {
  const auto [size, dim, k, batch] = workload;
  if (dim <= kFewDims) return guess_query_time(candidate, workload);
  const auto d = static_cast<double>(dim);
  const double walk = box_time({size, kFewDims, k, batch});
  if (candidate == Candidate::projected) return 2 * walk + d * (4 + 0.3 * static_cast<double>(k));
  return is_qtree(candidate) ? 0.1 * walk * std::sqrt(d) + 4 * d : 0.25 * walk * d;
}

}  // namespace quantree::selection
