#include "methods/anneal/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "plane/plane_law.hpp"

namespace quantree {
namespace {

using Kind = Stage::Kind;

// Steps, as shares of the melting step. A larger one lets points cross the grid, and a smaller one
// keeps the order that they have found.
constexpr double kRematchStep = 0.8;  ///< Loosens a symmetric winner without losing it.
constexpr double kHealingStep = 0.6;  ///< A crystal heals here, and does not melt.
constexpr double kWarmStep = 0.5;     ///< Lets the winner adapt to the loss of its symmetry.
constexpr double kColdStep = 0.2;     ///< Points keep their neighbours.
// The cold step is divided by these. Colder ends leave less noise, and less time to move.
constexpr double kBeforeSettling = 2;
constexpr double kBeforeJudging = 10;
constexpr double kBeforePolish = 40;

// Shares of the budget. What goes to finding a good arrangement is taken from placing its points
// precisely. The polish has the rest.
constexpr double kSearchShare = 0.7;   ///< The starts together.
constexpr double kMobileShare = 0.84;  ///< All that comes before the settling.
constexpr double kSettlingShare = 0.12;
// Shares of one start's draws. The quench removes the noise that would mislead the judge.
constexpr double kHotShare = 0.88;
constexpr double kQuenchShare = 0.12;

// Draws per point from which it pays to split the budget among starts, each then cooled faster.
constexpr Size kDrawsForFewStarts = 20'000;
constexpr Size kDrawsForManyStarts = 200'000;
/// With fewer orbits, a symmetry rules out more good grids than it helps to find.
constexpr Size kLeastOrbits = 16;
/// Times that the winner of many starts is warmed and cooled again, which heals flaws. Each takes
/// the draws of kRematchLength starts.
constexpr Size kRematches = 2;
constexpr Size kRematchLength = 2;

/// D⁺ beats the symmetric starts only in these dimensions, where a large grid freezes into a glass
/// however slowly it is cooled. A smaller grid crystallises by itself.
constexpr Size kLeastLatticeDim = 8;
constexpr Size kMostLatticeDim = 10;
constexpr Size kLeastLatticeSize = 128;

/// A step at which a grid is just molten. Crystals in many dimensions melt at smaller ones.
double melting_step(Size dim) {
  return dim <= 2 ? 1 : std::clamp(3.6 / static_cast<double>(dim), 0.3, 0.6);
}

/// The starts to try, each as the order of its symmetry. A group of order m makes a sample count m
/// times, and helps a crystal to form. Which group suits a size is luck, so several compete.
std::vector<Size> choose_starts(Size dim, const std::optional<Symmetry>& symmetry,
                                const OptimizeOptions& options) {
  const Size per_point = options.samples / options.size;
  std::vector<Size> starts{1};
  if (per_point >= kDrawsForManyStarts) {
    starts = dim <= 2   ? std::vector<Size>{1, 2, 6, 1}
             : dim <= 4 ? std::vector<Size>{2, 4, 2, 10}
                        : std::vector<Size>{2, 4, 6, 10, 12, 20, 4, 6};
  } else if (per_point >= kDrawsForFewStarts && dim > 2) {
    starts = dim <= 4 ? std::vector<Size>{2} : std::vector<Size>{dim <= 6 ? 4 : 6, 10};
  }
  for (Size& order : starts) {
    const auto unfit = [&] {
      return !allows_order(symmetry, order) || options.size < kLeastOrbits * order;
    };
    if (unfit()) order = 2;
    if (unfit()) order = 1;
  }
  // Without different groups to compare, one slow run beats several quick ones.
  if (per_point < kDrawsForManyStarts && std::ranges::max(starts) <= 2) starts.resize(1);
  return starts;
}

}  // namespace

bool allows_order(const std::optional<Symmetry>& symmetry, Size order) {
  if (order == 1) return true;
  // The line has no rotation but the mirror.
  return symmetry && order % 2 == 0 &&
         (order == 2 || (symmetry->deviation > 0 && symmetry->centre.size() > 1));
}

bool allows_lattice(const std::optional<Symmetry>& symmetry) {
  return symmetry && symmetry->deviation > 0 && symmetry->centre.size() >= kLeastLatticeDim &&
         symmetry->centre.size() <= kMostLatticeDim;
}

bool allows_newton(const Source& source, const OptimizeOptions& options) {
  return options.power == 2 && plane_law_of(source);
}

std::vector<Stage> plan_annealing(const Source& source, const OptimizeOptions& settled) {
  const double hot = melting_step(source.dim());
  const double cold = kColdStep * hot;
  std::vector<Stage> stages;
  Size left = settled.samples;
  const auto spend = [&](double share, Stage stage) {
    const double wanted = share * static_cast<double>(settled.samples);
    stage.samples = wanted < static_cast<double>(left) ? static_cast<Size>(wanted) : left;
    if (stage.samples > 0) stages.push_back(stage);
    left -= stage.samples;
  };
  const auto cooling = [](double first, double last, Size order = 1) {
    return Stage{.kind = Kind::cool, .order = order, .first_step = first, .last_step = last};
  };
  const auto add = [&](Kind kind, Size order = 1) {
    stages.push_back({.kind = kind, .order = order});
  };
  const auto finish = [&](double share, double first) {
    spend(share, cooling(first, cold / kBeforeSettling));
    spend(kSettlingShare, cooling(cold / kBeforeSettling, cold / kBeforePolish));
    spend(1, {.kind = Kind::polish});
  };

  if (settled.start.rows() == settled.size) {  // Never melts the start, nor ends worse than it.
    add(Kind::judge);
    finish(kMobileShare, cold);
    add(Kind::judge);
    add(Kind::recall);
    if (allows_newton(source, settled)) add(Kind::newton);
    return stages;
  }
  const std::optional<Symmetry> symmetry = source.offered_symmetry();
  const std::vector<Size> starts = settled.start.rows() > 0
                                       ? std::vector<Size>{1}
                                       : choose_starts(source.dim(), symmetry, settled);
  const bool several = starts.size() > 1;
  const Size rematches = starts.size() > 2 ? kRematches : 0;
  // Each lattice start is its shift. It has flaws at first, and on a budget too small for rematches
  // it is judged before they heal.
  const std::vector<double> lattices =
      rematches > 0 && allows_lattice(symmetry) && settled.size >= kLeastLatticeSize
          ? std::vector<double>{0, 1}
          : std::vector<double>();
  const double share =
      kSearchShare /
      static_cast<double>(std::ssize(starts) + std::ssize(lattices) + kRematchLength * rematches);
  const auto compete = [&](double own_share, const Stage& stage) {
    spend((several ? kHotShare : 1) * own_share, stage);
    add(Kind::release);
    if (several) {
      spend(kQuenchShare * own_share, cooling(cold, cold / kBeforeJudging));
      add(Kind::judge, stage.order);
    }
  };
  for (const Size order : starts) {
    if (order > 1 || !stages.empty()) add(Kind::split, order);
    compete(share, cooling(hot, cold, order));
  }
  for (const double shift : lattices) {
    stages.push_back({.kind = Kind::lattice, .shift = shift});
    compete(share, cooling(kHealingStep * hot, cold));
  }
  Stage rematch = cooling(kRematchStep * hot, cold, Stage::kWinner);
  // A lattice's rivals are all symmetric, so a winner without symmetry is then a lattice.
  rematch.free_first_step = (lattices.empty() ? kRematchStep : kHealingStep) * hot;
  for (Size i = 0; i < rematches; ++i) {
    add(Kind::recall, Stage::kWinner);
    compete(kRematchLength * share, rematch);
  }
  if (several) add(Kind::recall);
  finish(kMobileShare - kSearchShare, several ? kWarmStep * hot : cold);
  if (allows_newton(source, settled)) add(Kind::newton);
  return stages;
}

}  // namespace quantree
