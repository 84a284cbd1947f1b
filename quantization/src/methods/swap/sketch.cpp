// A quick search for the arrangement of a few points in a long table of low true dimension.
//
// Such a table has many local optima, a per cent or so apart. A coreset that is small enough to try
// many of them is too noisy to rank them. A sketch of the same size is not: its rows are the
// centroids of small cells in a much larger sample, weighted by the masses of those cells. BIRCH
// clusters such summaries too (T. Zhang, R. Ramakrishnan and M. Livny, SIGMOD, 1996).

#include "methods/swap/sketch.hpp"

#include "methods/breathing/breathing.hpp"
#include "sources/subsets.hpp"

namespace quantree {
namespace {

/// With more points, the faults of an arrangement average out, and regrouping mends them sooner.
constexpr Size kMaxSketchedPoints = 64;
constexpr Budget kSketchRows{16, 450};
constexpr Size kRowsPerSketchRow = 32;

/// Whether most rows are much nearer to their neighbours among `sites` than to the nearest of only
/// `size` sites.
bool has_small_cells(const Points& sites, Size size) {
  constexpr Size kProbedRows = 16;
  constexpr double kMaxShare = 0.5;
  const Size step = sites.rows() / size;
  Size small = 0;
  for (Size probe = 0; probe < kProbedRows; ++probe) {
    const Size own = sites.rows() * probe / kProbedRows;
    double fine = std::numeric_limits<double>::infinity();
    double coarse = fine;
    for (Size i = 0; i < sites.rows(); ++i) {
      if (i == own) continue;
      const double distance = quick_distance(&sites(own, 0), &sites(i, 0), sites.cols());
      fine = std::min(fine, distance);
      if (i % step == step / 2) coarse = std::min(coarse, distance);
    }
    small += fine < kMaxShare * coarse ? 1 : 0;
  }
  return 2 * small >= kProbedRows;
}

}  // namespace

bool suits_sketch(const OptimizeOptions& options) {
  return options.effort == Effort::automatic && Loss(options.power).is_squared() &&
         options.size > 1 && options.size <= kMaxSketchedPoints;
}

Size rows_behind_sketch(Size size) {
  return kRowsPerSketchRow * kSketchRows.for_size(size);
}

std::optional<Points> arrange_on_sketch(const Problem& problem, const Data& table,
                                        const CoresetSampler& sampler) {
  const Size size = problem.options.size;
  const Points sites = sampler.of_size(kSketchRows.for_size(size)).rows();
  if (sites.rows() < 4 * size || !has_small_cells(sites, size)) return std::nullopt;

  const bool is_short = table.is_in_memory() && table.size() <= 3 * rows_behind_sketch(size) / 2;
  const Data sample = is_short ? table : sampler.of_size(rows_behind_sketch(size));
  problem.assigner.jump_to(sites, sample.size());
  const CellSums sums = problem.assigner.cell_sums(all_rows(sample));
  std::vector<double> centroids(sites.data(), sites.data() + sites.size());
  sums.move_to_centroids(centroids.data());
  std::vector<double> masses(sites.rows());
  for (Size i = 0; i < sites.rows(); ++i) masses[i] = sums.weight(i);
  return centres_by_breathing(table_of(std::move(centroids), sites.cols(), masses), problem.options,
                              problem.executor.threads(), table.size());
}

}  // namespace quantree
