// One price, with an estimate of its error, from the checks that a chain can make on itself.
//
// The error of a quantization tree falls like N^(-2/d), and that of a scheme like its step. So
// Richardson–Romberg extrapolation removes most of both (G. Pagès, "Numerical probability",
// Springer, 2018, chapters 5 and 7). What is left is judged by how far the extrapolations moved the
// price, how well they agree, and whether the price respects the lower bound. The shares that are
// used for this are this project's own, and `scripts/compare.sh options` tests them.

#include "stopping/estimate.hpp"

#include "checks.hpp"

namespace quantree {
namespace {

/// The value, its delta and its gamma.
using Figures = Eigen::Array3d;

/// The share of an extrapolation's correction that counts as error.
constexpr double kDoubtOfRecursion = 0.25;
constexpr double kDoubtOfTimeStep = 0.5;
constexpr double kDoubtOfSimulation = 0.5;
/// A kink of the payoff adds an error of the order of typical payoff · N^(-2/d). It depends on
/// where in its cell the kink lies, so extrapolation does not remove it.
constexpr double kDoubtOfKinks = 3;
/// The share of a price that the tails beyond the grids may hold.
constexpr double kLeastRelativeError = 1e-6;
/// A lower bound is taken to be off by at most so many standard errors.
constexpr double kStandardErrors = 3;

/// The root mean square of the discounted payoff at the last date.
double typical_payoff(const Chain& chain, const Payoff& payoff, double rate) {
  const Grid& last = chain.grids.back();
  const double time = chain.times[chain.times.size() - 1];
  const Vector squares = evaluate_payoff(payoff, time, last.points()).cwiseAbs2();
  return std::exp(-rate * time) *
         std::sqrt(last.weights().size() > 0 ? last.weights().dot(squares) : squares.mean());
}

/// A chain that is right cannot be beaten by its own rule.
void check_against_bound(Stopping& result) {
  if (!result.lower_bound) return;
  const double bound = *result.lower_bound;
  const double slack = kStandardErrors * result.standard_error;
  if (bound - slack - result.standard_error <= result.price + result.error) return;
  result.warnings.push_back(fmt::format(
      "the chain gives {:.6g}, but its own rule earns {:.6g} on fresh paths, so the grids are too "
      "coarse",
      result.price, bound));
  result.error += bound - result.price + slack;
  result.price = bound;
}

/// Where a step is short beside a cell, the chain hardly moves, and no extrapolation mends that.
void check_resolution(const Chain& chain, Stopping& result) {
  const auto steps = static_cast<double>((chain.times.size() - 1) * chain.substeps);
  const auto dim = static_cast<double>(chain.process.start.size());
  const double needed = std::ceil(std::pow(4 * std::sqrt(steps), dim));
  if (static_cast<double>(chain.size) >= needed || chain.grids.back().size() == 1) return;
  result.error *= 3;
  result.warnings.push_back(fmt::format("{} points are too few for {} steps; take at least {}",
                                        chain.size, steps, needed));
}

}  // namespace

void estimate_by_refinement(const Chain& chain, const Induction& fine, const Payoff& payoff,
                            const StoppingOptions& options, Stopping& result) {
  const Recursion& recursion = *chain.process.recursion;
  const Size dim = chain.process.start.size();
  const Size half = recursion.halved(chain.size);
  const Size quarter = recursion.halved(half);
  result.price = result.value;
  if (quarter < 1) {
    result.warnings.push_back(fmt::format("{} points are too few to check the price", chain.size));
    return;
  }
  const Threads threads(options.threads);
  const auto allow_interrupt = [&](auto... /*share*/) {
    if (options.progress) options.progress(0);
  };
  const auto figures_with = [&](Size size, Size substeps) {
    const Chain dates{.process = chain.process,
                      .times = chain.times,
                      .grids = {},
                      .transitions = {},
                      .substeps = substeps};
    const Induction found = induce(*grow_layers(dates, size, threads, allow_interrupt), dates,
                                   payoff, options.rate, threads, allow_interrupt);
    return Figures(found.value, found.delta, found.gamma);
  };
  const Figures at_half = figures_with(half, chain.substeps);
  const Figures rough =
      extrapolate(at_half, half, figures_with(quarter, chain.substeps), quarter, dim);
  Figures best =
      extrapolate(Figures(fine.value, fine.delta, fine.gamma), chain.size, at_half, half, dim);
  best = best.isNaN().select(rough, best);
  if (!result.extrapolated) result.extrapolated = best[0];
  result.price = best[0];
  result.error = std::abs(best[0] - rough[0]) + kDoubtOfRecursion * std::abs(best[0] - fine.value) +
                 kLeastRelativeError * std::abs(best[0]);
  const double typical = std::max(std::abs(best[0]), typical_payoff(chain, payoff, options.rate));
  result.error += kDoubtOfKinks * typical *
                  std::pow(static_cast<double>(chain.size), -2 / static_cast<double>(dim));
  if (std::abs(best[0] - rough[0]) > 0.01 * typical) {
    result.warnings.push_back(fmt::format(
        "the price does not settle as the grids grow: coarser ones give {:.6g}; take more points",
        rough[0]));
  }
  check_resolution(chain, result);
  // The fresh paths follow the same scheme, so this comes before the scheme's own correction.
  check_against_bound(result);

  if (recursion.steps_needed) {
    const bool can_halve = chain.substeps % 2 == 0;
    const Size other = can_halve ? chain.substeps / 2 : 2 * chain.substeps;
    const Figures change =
        extrapolate(figures_with(half, other), half, figures_with(quarter, other), quarter, dim) -
        rough;
    const double gain = std::exp2(recursion.order);
    const Figures correction = (can_halve ? -1 : gain) / (gain - 1) * change;
    best += correction;
    result.price += correction[0];
    result.error += kDoubtOfTimeStep * (can_halve ? 1 : 2) * std::abs(change[0]);
    if (std::abs(correction[0]) > 0.02 * typical) {
      result.warnings.push_back(fmt::format(
          "the length of the scheme's steps moves the price by {:.2g}; take more substeps than {}",
          std::abs(correction[0]), chain.substeps));
    }
  }
  result.price = std::max(result.price, fine.continuation[0][0] + fine.gains[0][0]);
  if (best.allFinite()) {
    result.delta = best[1];
    result.gamma = best[2];
  }
}

void estimate_from_figures(const Chain& chain, const Payoff& payoff, double rate,
                           Stopping& result) {
  result.price = result.extrapolated.value_or(result.value);
  if (!result.extrapolated && !result.lower_bound) return;
  const double typical = typical_payoff(chain, payoff, rate);
  const double correction = std::abs(result.value - result.price);
  result.error = kDoubtOfSimulation * correction;
  if (chain.samples > 0) {
    // The noise of the transitions. Quasi-random pairs have a small share of that of random ones.
    result.error +=
        (chain.process.linear ? 0.25 : 2) * typical / std::sqrt(static_cast<double>(chain.samples));
  }
  if (correction > 0.05 * std::max(typical, std::abs(result.price))) {
    result.error += correction;
    result.warnings.push_back(
        fmt::format("the coarse chain is far from the fine one, and moves the price by {:.2g}; "
                    "take more points",
                    correction));
  }
  if (result.lower_bound) {
    const double slack = kStandardErrors * result.standard_error;
    const double gap = result.price - *result.lower_bound;
    if (!result.extrapolated) result.error = std::max(result.error, slack);
    if (gap > slack) {
      // The truth lies in the gap. A rule is nearer to the best one than a chain's value is to the
      // truth, unless that has been extrapolated.
      const double shift = (result.extrapolated ? 0.5 : 0.75) * (gap - slack * slack / gap);
      result.price -= shift;
      result.error = std::max(result.error, shift + slack);
    }
  }
  check_against_bound(result);
  result.price = std::max(result.price, result.continuation[0][0] + result.gains[0][0]);
}

}  // namespace quantree
