// The budget of the method breathing. It is estimated by formulas and never timed, so that a run is
// reproducible. Their constants were fitted to the times of 218 random tables.

#include "methods/breathing/plan.hpp"

#include <cmath>

#include "budget.hpp"
#include "sparse_rows.hpp"

namespace quantree {
namespace {

/// A run may take this share of the work of plain k-means, or kMinBreathingWork if that is more.
constexpr ByEffort<double> kShareOfPlainWork{0.12, 2, 40};
constexpr ByEffort<double> kMinBreathingWork{0, 2e8, 1e10};
/// A start takes about this many passes.
constexpr double kPassesOfStart = 14;
/// The distances between all pairs of so many rows take 64 MB.
constexpr Size kMaxRowsForPairs = 4096;

/// Estimates the work of greedy k-means++ and a few of Lloyd's iterations in an array library.
/// `values` is the number of values in a row.
double plain_work(double rows, double values, double size, bool is_sparse) {
  const double per_value = is_sparse ? 30 + 6 * size : 5 + 0.6 * size;
  return 1.2e6 + 1e5 * size + rows * (values * per_value + 4 * size * (4 + std::log(size)));
}

/// The plan for one kind of space, but for its budget. `d` is the number of values in a row.
BreathingPlan plan_in(SpaceKind space, Size rows, double d, Size size) {
  const auto n = static_cast<double>(rows);
  BreathingPlan plan{
      .space = space, .size = size, .capacity = size + std::min<Size>(size, 256) + 3};
  double setting_up = 0;
  switch (space) {
    case SpaceKind::coordinates:
      // Lanes that would be idle hold cells for nothing.
      plan.capacity = padded<double>(plan.capacity);
      plan.row_work = 38 + 0.64 * d;
      plan.cell_work = 1.6 + 0.14 * d;
      break;
    case SpaceKind::floats:
      plan.row_work = 35 + 0.18 * d;
      plan.cell_work = 5 + 0.06 * d;
      setting_up = n * d;
      break;
    case SpaceKind::pairs:
      plan.capacity += 8;
      plan.row_work = 15 + 0.12 * n;
      plan.cell_work = 3 + 0.0005 * n;
      setting_up = n * (n * (2 + 0.01 * d) + 3 * d);
      break;
    case SpaceKind::sparse:
      plan.capacity = padded<float>(plan.capacity);
      plan.row_work = 25 + 1.5 * d;
      plan.cell_work = 1 + 0.05 * d;
  }
  plan.capacity = std::min(plan.capacity, rows);
  plan.least_work = setting_up + kPassesOfStart * n *
                                     (plan.row_work + plan.cell_work * static_cast<double>(size));
  return plan;
}

}  // namespace

BreathingPlan plan_breathing(const Data& table, const OptimizeOptions& options, Size rows_behind) {
  const SparseRows* sparse = SparseRows::of(table);
  const Size rows = table.size();
  const Size size = std::min(options.size, rows);
  const auto n = static_cast<double>(rows);
  const double d = sparse != nullptr ? static_cast<double>(sparse->values().size()) / n
                                     : static_cast<double>(table.dim());
  BreathingPlan plan =
      plan_in(sparse != nullptr ? SpaceKind::sparse : SpaceKind::coordinates, rows, d, size);
  for (const SpaceKind space : {SpaceKind::floats, SpaceKind::pairs}) {
    if (sparse != nullptr || (space == SpaceKind::pairs && rows > kMaxRowsForPairs)) continue;
    const BreathingPlan other = plan_in(space, rows, d, size);
    if (other.least_work < plan.least_work) plan = other;
  }
  // The usual test of convergence is stricter on wide rows, so plain k-means takes longer there.
  plan.max_extra_starts = sparse != nullptr ? 0.5 : std::clamp(d / 60, 0.5, 3.0);
  plan.budget =
      std::max(kShareOfPlainWork[options.effort] *
                   plain_work(std::sqrt(n * std::max(n, static_cast<double>(rows_behind))), d,
                              static_cast<double>(size), sparse != nullptr),
               kMinBreathingWork[options.effort]);
  return plan;
}

bool breathing_is_quicker(const Data& table, const OptimizeOptions& options) {
  const auto n = static_cast<double>(table.size());
  const auto d = static_cast<double>(table.dim());
  const auto cells = static_cast<double>(options.size);
  // swap does most of its work on a coreset of about this many rows.
  const double modelled = std::min(n, std::max(2048.0, 64 * cells));
  const double swap_work = 3e5 + cells * (1e4 + 260 * d) +
                           n * (22 + 11 * d + cells * (2.4 + 0.26 * d)) +
                           modelled * (780 + 15 * d + (240 + 11 * d) * std::log(cells));
  return plan_breathing(table, options).least_work < 1.1 * swap_work;
}

}  // namespace quantree
