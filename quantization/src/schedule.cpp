#include "schedule.hpp"

#include <algorithm>
#include <cmath>

#include "symmetry.hpp"

namespace quantree {
namespace {

using Kind = Stage::Kind;

/// A step at which a grid is just molten. Crystals in many dimensions melt at smaller ones.
double melting_step(Size dim) {
  return dim <= 2 ? 1 : std::clamp(3.6 / static_cast<double>(dim), 0.3, 0.6);
}

/// The starts to try, each as the order of its symmetry. A group of order m makes a sample count m
/// times, and helps a crystal to form. Which group suits a size is luck, so several compete.
std::vector<Size> choose_starts(const Problem& problem) {
  const auto& [source, options, codebook] = problem;
  const Size dim = source.dim();
  const Size per_point = options.samples / options.size;
  std::vector<Size> starts{1};
  if (per_point >= 200'000) {
    starts = dim <= 2   ? std::vector<Size>{1, 2, 6, 1}
             : dim <= 4 ? std::vector<Size>{2, 4, 2, 10}
                        : std::vector<Size>{2, 4, 6, 10, 12, 20, 4, 6};
  } else if (per_point >= 20'000 && dim > 2) {
    starts = dim <= 4 ? std::vector<Size>{2} : std::vector<Size>{dim <= 6 ? 4 : 6, 10};
  }
  for (Size& order : starts) {
    // With few orbits, a symmetry rules out more good grids than it helps to find.
    const auto unfit = [&] {
      return order > Symmetry::most_for(problem.source) || problem.options.size < 16 * order;
    };
    if (unfit()) order = 2;
    if (unfit()) order = 1;
  }
  // Without different groups to compare, one slow run beats several quick ones.
  if (per_point < 200'000 && std::ranges::max(starts) <= 2) starts.resize(1);
  return starts;
}

/// The lattice starts to try beside the others, each as its shift. In many dimensions a large grid
/// freezes into a glass however slowly it is cooled, unless it is given a crystal. In dimensions
/// 7, 12 and 16, at N = 300, these starts lost to the symmetric ones.
std::vector<double> choose_lattices(const Problem& problem) {
  const Size dim = problem.source.dim();
  const bool round = Symmetry::most_for(problem.source) == Symmetry::kAny;
  if (!round || dim < 8 || dim > 10 || problem.options.size < 128) return {};
  return {0, 1};
}

}  // namespace

std::vector<Stage> plan_annealing(const Problem& problem, Size best_order) {
  const OptimizeOptions& options = problem.options;
  const double hot = melting_step(problem.source.dim());
  const double solid = 0.6 * hot;  // A crystal heals here, and does not melt.
  const double warm = 0.5 * hot;
  const double cold = 0.2 * hot;
  std::vector<Stage> stages;
  Size left = options.samples;
  const auto spend = [&](Kind kind, double share, Size order = 1, double first = 0,
                         double last = 0) {
    const Size samples =
        std::min(left, static_cast<Size>(share * static_cast<double>(options.samples)));
    if (samples > 0) stages.push_back({kind, samples, order, first, last});
    left -= samples;
  };
  const auto add = [&](Kind kind, Size order = 1) { stages.push_back({kind, 0, order}); };
  const auto finish = [&](double share, double first) {
    spend(Kind::cool, share, 1, first, cold / 2);
    spend(Kind::cool, 0.12, 1, cold / 2, cold / 40);
    spend(Kind::polish, 1);
  };

  if (options.start.rows() == options.size) {  // Never melts the start, nor ends worse than it.
    add(Kind::judge);
    finish(0.84, cold);
    add(Kind::judge);
    add(Kind::recall);
    return stages;
  }
  const std::vector<Size> starts =
      options.start.rows() > 0 ? std::vector<Size>{1} : choose_starts(problem);
  const bool several = starts.size() > 1;
  constexpr double kSearchShare = 0.7;
  // On a large budget, the winner is warmed and cooled again under its symmetry, which heals flaws.
  const Size rematches = starts.size() > 2 ? 2 : 0;
  // A lattice has flaws at first, and on a smaller budget it is judged before they heal.
  const std::vector<double> lattices =
      rematches > 0 ? choose_lattices(problem) : std::vector<double>();
  const double share =
      kSearchShare / static_cast<double>(std::ssize(starts) + std::ssize(lattices) + 2 * rematches);
  const auto compete = [&](double own_share, Size order, double first) {
    spend(Kind::cool, (several ? 0.88 : 1) * own_share, order, first, cold);
    add(Kind::release);
    if (several) {
      spend(Kind::cool, 0.12 * own_share, 1, cold, cold / 10);
      add(Kind::judge, order);
    }
  };
  for (const Size order : starts) {
    if (order > 1 || !stages.empty()) add(Kind::split, order);
    compete(share, order, hot);
  }
  for (const double shift : lattices) {
    stages.push_back({.kind = Kind::lattice, .shift = shift});
    compete(share, 1, solid);
  }
  const bool lattice_won = !lattices.empty() && best_order == 1;  // Its rivals are all symmetric.
  for (Size i = 0; i < rematches; ++i) {
    add(Kind::recall, best_order);
    compete(2 * share, best_order, lattice_won ? solid : 0.8 * hot);
  }
  if (several) add(Kind::recall);
  finish(0.84 - kSearchShare, several ? warm : cold);
  return stages;
}

}  // namespace quantree
