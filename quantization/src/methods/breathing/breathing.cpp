// The method breathing: k-means for tables on which an index does not pay, because they are sparse,
// or short and wide, or tiny.
//
// A start doubles its cells until it has about twice the N that are wanted, and merges them back by
// Ward's rule. Each cycle then adds some cells and merges as many, and is kept if it gains. That is
// the idea of B. Fritzke, "Breathing k-means", arXiv:2006.15666, 2020. Hartigan's moves of single
// rows follow each change. In many dimensions they go far beyond Lloyd's iterations, where a row's
// own share in its centroid holds it in its cell.
//
// clusters.cpp makes the moves, cell_space.cpp holds the centroids, and plan.cpp sets the budget.

#include "methods/breathing/breathing.hpp"

#include <cmath>

#include "engine/optimizer.hpp"
#include "methods/breathing/clusters.hpp"
#include "methods/breathing/plan.hpp"
#include "methods/starts/limited_start.hpp"
#include "rule_tables.hpp"
#include "sparse_rows.hpp"
#include "update/centroids.hpp"

namespace quantree {
namespace {

/// Passes end when one saves less than this share of the cost: in a start or a cycle, and at the
/// end of the run.
constexpr double kMinGainOfPass = 1e-3;
constexpr ByEffort<double> kMinGainOfLastPass{5e-5, 1e-6, 0};
constexpr Size kMaxPassesInARow = 100;
/// A start is given up after this many cycles in a row have gained nothing.
constexpr ByEffort<Size> kMaxFailedCycles{3, 8, 30};

class Breathing {
 public:
  Breathing(const Data& table, const OptimizeOptions& options, const BreathingPlan& plan)
      : plan_(plan),
        effort_(options.effort),
        size_(std::min(options.size, table.size())),
        rows_(static_cast<double>(table.size())),
        random_(seed_for(options.seed, Purpose::start)) {}

  /// `empty` has no cells yet.
  Clusters run(Clusters empty) {
    std::optional<Clusters> best;
    for (Size start = 0; start < plan_.max_starts; ++start) {
      const double before = work_;
      // Only a start that may be followed by another needs a copy.
      const bool is_last = start + 1 == plan_.max_starts || plan_.least_work > plan_.budget;
      Clusters found = begin(is_last ? std::move(empty) : Clusters(empty));
      const double work_of_start = work_ - before;
      breathe(found);
      if (!best || found.cost() < best->cost()) best = std::move(found);
      if (is_last || size_ == 1 || work_ + work_of_start > plan_.budget) break;
    }
    descend(*best, kMinGainOfLastPass[effort_]);
    return std::move(*best);
  }

 private:
  void count_pass(const Clusters& clusters) {
    work_ += rows_ * (plan_.row_work + plan_.cell_work * static_cast<double>(clusters.size()));
  }

  double pass(Clusters& clusters) {
    count_pass(clusters);
    return clusters.pass();
  }

  void descend(Clusters& clusters, double min_gain) {
    for (Size passes = 0; passes < kMaxPassesInARow && pass(clusters) > min_gain;) ++passes;
  }

  /// Lets the new cells settle, merges, and lets the rest settle.
  void breathe_out(Clusters& clusters) {
    pass(clusters);
    count_pass(clusters);
    clusters.merge_down_to(size_);
    descend(clusters, kMinGainOfPass);
  }

  Clusters begin(Clusters clusters) {
    constexpr Size kFirstCells = 4;
    const Size most = size_ == 1 ? 1 : plan_.capacity;
    while (clusters.size() < most &&
           clusters.add_cells(
               std::min(most - clusters.size(), std::max(kFirstCells, clusters.size())), random_))
      pass(clusters);
    breathe_out(clusters);
    return clusters;
  }

  void breathe(Clusters& best) {
    for (Size failures = 0;
         failures < kMaxFailedCycles[effort_] && work_ < plan_.budget && size_ > 1;) {
      // A few cells mend a local fault, and many rearrange the whole, so the number varies.
      const double most = 0.4 * static_cast<double>(size_) + 4;
      const Size added =
          std::min(plan_.capacity - size_, std::lround(most * std::pow(0.2, random_.uniform())));
      Clusters trial = best;
      if (!trial.add_cells(added, random_)) return;
      pass(trial);
      breathe_out(trial);
      failures = trial.cost() < best.cost() * (1 - 1e-5) ? 0 : failures + 1;
      if (trial.cost() < best.cost()) best = std::move(trial);
    }
  }

  BreathingPlan plan_;
  Effort effort_;
  Size size_;
  double rows_;
  Random random_;
  double work_ = 0;
};

/// Whether sums in float were fine enough to have found this cost on a sparse table.
bool floats_suffice(const Data& table, double cost) {
  constexpr double kMinShareOfSquares = 1e-3;
  const double heaviest = table.weights().size() > 0 ? table.weights().maxCoeff() : 1;
  return cost * heaviest >= kMinShareOfSquares * sum_of_squares(table);
}

Points unlimited_centres(const Data& table, const OptimizeOptions& options,
                         const Threads& threads) {
  const BreathingPlan plan = plan_breathing(table, options);
  check_memory(8.0 * static_cast<double>(plan.capacity * plan.capacity),
               "a number for each pair of cells");
  const auto run_in = [&](std::unique_ptr<CellSpace> space) {
    const double row_work = plan.row_work + plan.cell_work * static_cast<double>(options.size);
    return Breathing(table, options, plan)
        .run({table, std::move(space), options.spherical, row_work, threads});
  };
  const auto [labels, size] = [&] {
    std::unique_ptr<CellSpace> space =
        table.is_sparse() ? make_sparse_space(table, plan.capacity, false)
        : plan.by_pairs   ? make_pair_space(table, plan.capacity, threads)
                          : nullptr;
    Clusters found = run_in(space ? std::move(space) : make_coordinate_space(table, plan.capacity));
    if (table.is_sparse() && !floats_suffice(table, found.cost()))
      found = run_in(make_sparse_space(table, plan.capacity, true));
    return std::pair(found.labels(), found.size());
  }();
  Points centres(size, table.dim());
  move_to_centroids(table, labels, options.spherical, threads, centres);
  return without_repeats(std::move(centres));
}

Evaluation solve_by_breathing(const Problem& problem) {
  const Data& table = *problem.source.offered_rows();
  const Threads& threads = problem.executor.threads();
  Points centres = centres_by_breathing(table, problem.options, threads);
  const RowCells cells = assign_rows(table, RowView(rows_of(centres)), problem.options, threads);
  return measure_cells(table, std::move(centres), cells, threads);
}

bool suits_breathing(const Source& source, const OptimizeOptions& options) {
  return source.offered_rows() != nullptr && options.start.rows() == 0 &&
         options.init == Init::automatic && has_rules_of_kmeans(options);
}

}  // namespace

Points centres_by_breathing(const Data& table, const OptimizeOptions& options,
                            const Threads& threads) {
  const auto centres_of_table = [&](const Data& rows) {
    Points centres = unlimited_centres(rows, options, threads);
    if (!has_size_limits(options)) return centres;
    return fit_within_limits(rows, centres, options, threads);
  };
  const SparseRows* sparse = SparseRows::of(table);
  if (sparse == nullptr) return centres_of_table(table);
  return sparse->with_unused_columns(
      centres_of_table(sparse->without_unused_columns(table.weights())));
}

MethodRow breathing_method() {
  return {.method = Method::breathing,
          .name = "breathing",
          .help = "for sparse, wide or tiny data: adds and merges cells, and moves single rows",
          .suits = suits_breathing,
          .needs = "data, the power 2 and no start",
          .volunteers =
              [](const Source& source, const OptimizeOptions& options) {
                const Data& table = *source.offered_rows();
                return table.is_sparse() || (options.effort == Effort::automatic &&
                                             breathing_is_quicker(table, options));
              },
          .solve = solve_by_breathing,
          .takes_steps = false};
}

}  // namespace quantree
