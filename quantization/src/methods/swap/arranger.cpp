#include "methods/swap/arranger.hpp"

#include <cmath>

#include "engine/centres.hpp"
#include "methods/swap/dividing.hpp"
#include "methods/swap/merging.hpp"

namespace quantree {
namespace {

/// A start's first regrouping adds this share of the groups, and each later one less by a factor.
/// More carry a point farther, and disturb more that was good.
constexpr double kFirstRegrouped = 0.35;
constexpr double kRegroupedDecay = 0.8;

}  // namespace

// Cutting too finely and merging back mends the early cuts that ran through a cluster.
Points Arranger::divided(std::uint64_t seed) const {
  const Size size = options.size;
  Grouping fine = divide_table(RowView(rows), options.power, size + plan.extra_groups, seed,
                               assigner.threads());
  if (plan.sketch_trials == 0 || std::ssize(fine) <= size)
    return merge_groups(assigner, options.power, std::move(fine), size);
  // The groups, each as one heavy row, are a sketch on which a trial costs next to nothing.
  Vector masses(fine.size());
  std::ranges::transform(fine, masses.begin(), &RowGroup::mass);
  const Data sketch(centres_of(fine), masses / masses.maxCoeff());
  Grouping groups =
      settle_rows(assigner, sketch, merge_groups(assigner, options.power, std::move(fine), size),
                  plan.settling);
  relocate(RowView(sketch), 2, {plan.sketch_trials, std::numeric_limits<double>::infinity()}, 0,
           seed, nullptr, groups);
  return centres_of(settle_rows(assigner, sketch, centres_of(groups), plan.settling));
}

Grouping Arranger::settled(const Points& points, Patience patience) const {
  if (options.power == 2) return settle_rows(assigner, rows, points, patience);
  Points centres = points;
  assigner.rebuild(centres, rows.size());
  move_to_p_centres(assigner, rows, options.power, centres);
  assigner.set(centres, rows.size());
  const RowView table(rows);
  Grouping groups = group_rows(table, labels_of(assigner, rows), centres);
  assigner.threads().for_each(centres.rows(), [&](Size i) {
    for (const std::int32_t row : groups[i].rows) groups[i].mass += table.weight(row);
    groups[i].find_error(table, options.power);
  });
  return groups;
}

Points Arranger::regrouped(Grouping groups, Size done, std::uint64_t seed) const {
  const Size size = options.size;
  const double added =
      kFirstRegrouped * std::pow(kRegroupedDecay, done) * static_cast<double>(size);
  add_groups(RowView(rows), options.power,
             size - std::ssize(groups) + std::lround(std::ceil(added)), seed, assigner.threads(),
             groups);
  return merge_groups(assigner, options.power, settled(centres_of(groups)), size);
}

}  // namespace quantree
