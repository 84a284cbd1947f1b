// The budget of the method breathing. It is estimated by formulas and never timed, so that a run is
// reproducible. The rules are this project's own.

#include "methods/breathing/plan.hpp"

#include <cmath>

#include "budget.hpp"
#include "sparse_rows.hpp"

namespace quantree {
namespace {

/// A run may take this share of the work of plain k-means, or kMinBreathingWork if that is more.
constexpr ByEffort<double> kShareOfPlainWork{0.12, 2, 40};
constexpr ByEffort<double> kMinBreathingWork{0, 2e8, 1e10};
constexpr ByEffort<Size> kMaxBreathingStarts{4, 40, 1000};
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

}  // namespace

BreathingPlan plan_breathing(const Data& table, const OptimizeOptions& options) {
  const SparseRows* sparse = SparseRows::of(table);
  const Size size = std::min(options.size, table.size());
  const auto n = static_cast<double>(table.size());
  const auto cells = static_cast<double>(size);
  const double d = sparse != nullptr ? static_cast<double>(sparse->values().size()) / n
                                     : static_cast<double>(table.dim());
  BreathingPlan plan{
      // Lanes that would be idle hold cells for nothing, so the capacity fills the last vector.
      .capacity = std::min(table.size(), padded<float>(size + std::min<Size>(size, 256) + 4)),
      .row_work = 20 + (sparse != nullptr ? 1.5 : 0.5) * d,
      .cell_work = 0.8 + (sparse != nullptr ? 0.05 : 0.09) * d,
      .max_starts = kMaxBreathingStarts[options.effort]};
  const auto work_of_start = [&] {
    return kPassesOfStart * n * (plan.row_work + plan.cell_work * cells);
  };
  plan.least_work = work_of_start();
  double setting_up = 0;
  if (sparse == nullptr && table.size() <= kMaxRowsForPairs) {
    const BreathingPlan by_coordinates = plan;
    plan.by_pairs = true;
    plan.row_work = 15 + 0.1 * n;
    plan.cell_work = 1.5;
    setting_up = n * (n * (1.5 + 0.008 * d) + d);
    plan.least_work = setting_up + work_of_start();
    // Cycles follow the start, so its passes count double.
    if (plan.least_work + work_of_start() > 2 * by_coordinates.least_work) {
      plan = by_coordinates;
      setting_up = 0;
    }
  }
  plan.budget =
      std::max(kShareOfPlainWork[options.effort] * plain_work(n, d, cells, sparse != nullptr),
               kMinBreathingWork[options.effort]);
  return plan;
}

bool breathing_is_quicker(const Data& table, const OptimizeOptions& options) {
  const auto n = static_cast<double>(table.size());
  const auto d = static_cast<double>(table.dim());
  const auto cells = static_cast<double>(options.size);
  const double modelled = std::min(n, std::max(2048.0, 64 * cells));
  const double swap_work = 1.5e6 + modelled * (2000 + d * (40 + 0.2 * cells)) + n * (50 + 6 * d);
  return plan_breathing(table, options).least_work < swap_work;
}

}  // namespace quantree
