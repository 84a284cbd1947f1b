// The method breathing: k-means for tables on which an index does not pay, because they are sparse,
// or short and wide, or tiny.
//
// A start doubles its cells until it has about twice the N that are wanted, and merges them back by
// Ward's rule. Each cycle then adds some cells and merges as many, and is kept if it gains. That is
// the idea of B. Fritzke, "Breathing k-means", arXiv:2006.15666, 2020. Hartigan's moves of single
// rows follow each change. In many dimensions they go far beyond Lloyd's iterations, where a row's
// own share in its centroid holds it in its cell.
//
// attempt.cpp runs one start or cycle, clusters.cpp makes the moves, cell_space.cpp holds the
// centroids, and plan.cpp sets the budget.

#include "methods/breathing/breathing.hpp"

#include "engine/optimizer.hpp"
#include "methods/breathing/attempt.hpp"
#include "methods/starts/limited_start.hpp"
#include "rule_tables.hpp"
#include "sparse_rows.hpp"
#include "update/centroids.hpp"

namespace quantree {
namespace {

/// A round makes this many attempts side by side, whatever the number of threads.
constexpr Size kAttemptsPerRound = 2;
constexpr ByEffort<Size> kMaxRoundsOfAttempts{8, 100, 5000};
/// A run ends once so many starts have come within kSameCost of the best.
constexpr ByEffort<Size> kAgreeingStarts{3, 16, 200};
constexpr double kSameCost = 1e-3;
constexpr ByEffort<double> kMinGainOfLastDescent{5e-5, 1e-6, 0};

/// Fresh starts serve a few cells best. With many, each start has some fault, which cycles mend.
bool is_round_of_cycles(Size round, Size size) {
  constexpr Size kFewCells = 16;
  return round > 0 && (size > kFewCells ? round % 4 != 0 : round % 3 == 0);
}

/// Where more cells would hardly lower the cost, as in noise of many dimensions, all arrangements
/// are about as good. Where they would, the optima differ, and more attempts pay. There is most
/// room for them where descents are long, since plain k-means is then slow too.
double budget_after(const std::vector<Attempt>& first, const BreathingPlan& plan) {
  const double doubt = std::min(1.0, 8 * first[0].merging_loss());
  const auto descents = static_cast<double>(first[0].descent_length() + first[1].descent_length());
  const double starts = std::clamp(0.4 * (descents - 2), 0.5, plan.max_extra_starts);
  return plan.budget + doubt * (2 * plan.budget + starts * first[0].work());
}

/// `empty` has no cells yet.
Attempt best_attempt(const Clusters& empty, const BreathingPlan& plan,
                     const OptimizeOptions& options, const Threads& threads) {
  const std::uint64_t seed = seed_for(options.seed, Purpose::start);
  std::optional<Attempt> best;
  double budget = 0;
  double work = 0;
  Size agreeing = 0;
  for (Size round = 0; round < kMaxRoundsOfAttempts[options.effort] && work <= budget &&
                       agreeing < kAgreeingStarts[options.effort];
       ++round) {
    const bool cycles = is_round_of_cycles(round, plan.size);
    std::vector<Attempt> attempts;
    for (Size i = 0; i < kAttemptsPerRound; ++i)
      attempts.emplace_back(cycles ? best->clusters() : empty, plan,
                            Random(seed, round * kAttemptsPerRound + i));
    threads.for_each(kAttemptsPerRound, [&](Size i) {
      cycles ? attempts[i].cycle() : attempts[i].start(round == 0 && i == 0);
    });
    if (round == 0) budget = budget_after(attempts, plan);
    work += std::ranges::max_element(attempts, {}, &Attempt::work)->work();
    for (Attempt& attempt : attempts) {
      const double cost = attempt.clusters().cost();
      const double least = best ? best->clusters().cost() : cost;
      if (cost < least * (1 - kSameCost)) agreeing = 0;
      if (cost <= least * (1 + kSameCost) && !cycles) ++agreeing;
      if (!best || cost < least) best = std::move(attempt);
    }
  }
  best->descend(kMinGainOfLastDescent[options.effort]);
  return std::move(*best);
}

/// Returns the quickest space for the table, or null if it cannot hold the table's range.
std::unique_ptr<CellSpace> make_quick_space(const Data& table, const BreathingPlan& plan,
                                            const Threads& threads) {
  switch (plan.space) {
    case SpaceKind::coordinates:
      return make_coordinate_space(table, plan.capacity);
    case SpaceKind::floats:
      return make_float_space(table, plan.capacity, threads);
    case SpaceKind::pairs:
      return make_pair_space(table, plan.capacity, threads);
    case SpaceKind::sparse:
      break;
  }
  return make_sparse_space(table, plan.capacity, false);
}

/// The labels, with the cells numbered in the order of their first rows. So one partition has the
/// same labels however it was reached.
Eigen::VectorXi in_order_of_rows(const Clusters& clusters) {
  Eigen::VectorXi labels = clusters.labels();
  std::vector<std::int32_t> numbers(clusters.size(), -1);
  std::int32_t next = 0;
  for (std::int32_t& label : labels) {
    if (label < 0) continue;
    if (numbers[label] < 0) numbers[label] = next++;
    label = numbers[label];
  }
  return labels;
}

Points unlimited_centres(const Data& table, const OptimizeOptions& options, const Threads& threads,
                         Size rows_behind) {
  const BreathingPlan plan = plan_breathing(table, options, rows_behind);
  check_memory(8.0 * static_cast<double>(plan.capacity * plan.capacity),
               "a number for each pair of cells");
  const auto run_in = [&](std::unique_ptr<CellSpace> space) {
    const double row_work = plan.row_work + plan.cell_work * static_cast<double>(options.size);
    return best_attempt({table, std::move(space), options.spherical, row_work, threads}, plan,
                        options, threads);
  };
  const auto labels_of = [](const Attempt& found) {
    return std::pair(in_order_of_rows(found.clusters()), found.clusters().size());
  };
  // The space is freed before the centres are formed.
  const auto [labels, size] = [&] {
    if (std::unique_ptr<CellSpace> quick = make_quick_space(table, plan, threads)) {
      const Attempt found = run_in(std::move(quick));
      if (found.clusters().is_resolved()) return labels_of(found);
    }
    return labels_of(run_in(table.is_sparse() ? make_sparse_space(table, plan.capacity, true)
                                              : make_coordinate_space(table, plan.capacity)));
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
                            const Threads& threads, Size rows_behind) {
  const auto centres_of_table = [&](const Data& rows) {
    Points centres = unlimited_centres(rows, options, threads, rows_behind);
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
