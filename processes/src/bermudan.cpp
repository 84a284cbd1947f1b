// Prices a Bermudan option, and checks the price against what no arbitrage allows.
//
// One asset gets a recursive quantization. Several get the chain of the Brownian motion that drives
// them, and a second one with a quarter of the points to extrapolate from.
//
// The value of a call on a volatile asset lies in a tail that no grid of log-prices reaches. So a
// call on one asset is priced as the put with spot and strike exchanged, and rate and dividend too,
// whose payoff is bounded (M. Schroder, "Changes of numeraire for pricing futures, forwards, and
// options", Review of Financial Studies 12(5), 1999). CEV needs no such change, as its grids are
// those of the price itself, and keep its mean.

#include "bermudan.hpp"

#include <numeric>

#include "budget.hpp"
#include "checks.hpp"
#include "processes.hpp"
#include "recursion/models.hpp"
#include "stopping/estimate.hpp"
#include "stopping/stopping.hpp"

namespace quantree {
namespace {

constexpr ByEffort<Size> kLineSize{200, 400, 1600};
constexpr ByEffort<Size> kHestonSize{1728, 4800, 19'200};
constexpr ByEffort<Size> kBasketSize{500, 2000, 8000};
/// A price that spreads by less than this share is taken to follow one path.
constexpr double kLeastSpread = 1e-7;
/// What the far tails may add to any price, as a share of the strike.
constexpr double kErrorOfTails = 1e-7;

Payoff payoff_on_prices(const BermudanOption& option) {
  return [&option](double /*time*/, const Points& states) -> Vector {
    const auto prices = states.leftCols(option.spots.size());
    if (option.is_call) return (prices.rowwise().maxCoeff().array() - option.strike).max(0);
    return (option.strike - prices.rowwise().minCoeff().array()).max(0);
  };
}

StoppingOptions stopping_options(const BermudanOption& option, const ChainOptions& options,
                                 Size paths) {
  return {option.rate, nullptr, paths, options.seed, options.threads, options.progress};
}

/// The process of one asset. If `reciprocal`, it is that of strike · spot / price, under the
/// measure whose numeraire is the asset.
MarkovProcess process_of_asset(const BermudanOption& option, bool reciprocal) {
  const double spot = reciprocal ? option.strike : option.spots[0];
  const double drift = (reciprocal ? -1 : 1) * (option.rate - option.dividends[0]);
  const double volatility = option.volatilities[0];
  const std::vector<double>& p = option.parameters;
  if (option.model == Model::black_scholes) return lognormal_process(spot, drift, volatility);
  if (option.model == Model::cev)
    return cev_for_pricing(spot, drift, volatility * std::pow(spot, 1 - p[0]), p[0]);
  SquareRootProcess variance = SquareRootProcess::checked("heston", p[0], p[1], p[2]);
  if (reciprocal) variance.reversion -= p[3] * p[2];
  return heston_process(spot, volatility * volatility, drift, variance, reciprocal ? -p[3] : p[3]);
}

BermudanPrice price_on_one_asset(const BermudanOption& option, ChainOptions options, Size paths) {
  const bool reciprocal = option.is_call && option.model != Model::cev && option.strike > 0;
  const double spot = option.spots[0];
  BermudanOption priced = option;
  if (reciprocal) {
    priced.is_call = false;
    priced.strike = spot;
    priced.rate = option.dividends[0];
  }
  if (options.size == 0 && option.model == Model::heston) {
    options.size = std::max({kHestonSize[options.effort], std::min<Size>(80 * options.steps, 9600),
                             32 * options.steps});
  } else if (options.size == 0) {
    options.size =
        std::max<Size>(kLineSize[options.effort], 4 * std::lround(3 * std::sqrt(options.steps)));
  }
  Chain chain = begin_chain(process_of_asset(option, reciprocal), options);
  Stopping found =
      stop_on_layers(chain, payoff_on_prices(priced), stopping_options(priced, options, paths));
  if (!reciprocal) return {std::move(found), chain.times, std::move(chain.grids)};

  // The put's price is homogeneous in its spot and its strike.
  if (found.delta && found.gamma) {
    found.delta = (found.price - option.strike * *found.delta) / spot;
    found.gamma = *found.gamma * std::pow(option.strike / spot, 2);
  }
  for (Grid& grid : chain.grids) {
    Points points = grid.points();
    for (double& price : points.col(0))
      price = bounded_price(spot, std::log(option.strike / price));
    grid = Grid(std::move(points), grid.weights());
  }
  return {std::move(found), chain.times, std::move(chain.grids)};
}

BermudanPrice price_on_one_path(const BermudanOption& option, const ChainOptions& options,
                                Size paths) {
  Chain chain{.process = {"one path", option.spots, {}},
              .times = Vector::LinSpaced(options.steps + 1, 0, options.horizon),
              .grids = {},
              .transitions = std::vector(options.steps, Transitions{{0, 1}, {0}, {1}})};
  for (const double time : chain.times) {
    const Vector growth = ((option.rate - option.dividends.array()) * time).exp();
    chain.grids.emplace_back(option.spots.cwiseProduct(growth).transpose(), Vector::Ones(1));
  }
  Stopping found = optimal_stopping(chain, payoff_on_prices(option), {.rate = option.rate});
  found.extrapolated = found.value;
  if (paths > 0) found.lower_bound = found.value;
  found.error = option.spots.dot(option.volatilities) * std::sqrt(options.horizon);
  if (option.spots.size() == 1) {
    const Size date =
        std::ranges::find_if(found.gains, [](const Vector& gain) { return gain[0] > 0; }) -
        found.gains.begin();
    const double side = option.is_call ? 1 : -1;
    found.delta = found.value > 0 ? side * std::exp(-option.dividends[0] * chain.times[date]) : 0;
    found.gamma = 0;
  }
  return {std::move(found), chain.times, std::move(chain.grids)};
}

/// Narrows the interval of a price to bounds that are sure to hold, and warns if it is outside
/// them.
void confine(double low, double high, Stopping& found) {
  const double from = std::max(low, found.price - found.error);
  const double to = std::min(high, found.price + found.error);
  if (from > to) {
    found.warnings.push_back(
        fmt::format("the chain gives {:.6g}, but the price must be from {:.6g} to {:.6g}",
                    found.price, low, high));
    found.price = std::midpoint(low, high);
    found.error = (high - low) / 2;
    return;
  }
  found.price = std::clamp(found.price, low, high);
  found.error = std::max(found.price - from, to - found.price);
}

/// The option is worth at least that on any one of its assets, and at most all of those together.
void confine_by_single_assets(const BermudanOption& option, ChainOptions options, Stopping& found) {
  options.size = 0;
  options.effort = Effort::quick;
  double low = 0;
  double high = 0;
  for (Size i = 0; i < option.spots.size(); ++i) {
    const BermudanOption single{option.is_call,
                                option.strike,
                                option.rate,
                                option.spots.segment(i, 1),
                                option.volatilities.segment(i, 1),
                                option.dividends.segment(i, 1),
                                Points::Ones(1, 1)};
    const Stopping alone = price_bermudan(single, options, 0).stopping;
    low = std::max(low, alone.price - alone.error);
    high += alone.price + alone.error;
  }
  confine(low, high, found);
}

BermudanPrice price_on_basket(const BermudanOption& option, ChainOptions options, Size paths) {
  constexpr Size kCoarser = 4;
  // The states are the log-returns less their means, in units of the highest volatility.
  const double unit = option.volatilities.maxCoeff();
  const Vector loads = option.volatilities / unit;
  const auto process =
      MarkovProcess::brownian(option.correlation.cwiseProduct(loads * loads.transpose()));
  const Eigen::RowVectorXd logs = option.spots.array().log();
  const Eigen::RowVectorXd drifts =
      option.rate - option.dividends.array() - option.volatilities.array().square() / 2;
  const auto prices_at = [&](double time, const Points& states) -> Points {
    return ((unit * states).rowwise() + (logs + time * drifts)).array().exp().min(1e149);
  };
  const Payoff on_prices = payoff_on_prices(option);
  const Payoff payoff = [&](double time, const Points& states) {
    return on_prices(time, prices_at(time, states));
  };

  const auto between = [report = options.progress](double first, double last) {
    return [=](double share) {
      if (report) report(std::lerp(first, last, share));
    };
  };
  if (options.size == 0) options.size = kBasketSize[options.effort];
  options.progress = between(0, 0.75);
  const Chain fine = quantize_chain(process, options);
  options.progress = between(0.75, 0.9);
  options.size = ceil_div(options.size, kCoarser);
  const Chain coarse = quantize_chain(process, options);
  options.progress = between(0.9, 1);
  StoppingOptions stopping = stopping_options(option, options, paths);
  if (coarse.grids.back().size() < fine.grids.back().size()) stopping.coarse = &coarse;
  BermudanPrice result{optimal_stopping(fine, payoff, stopping), fine.times, {}};
  for (Size k = 0; k <= options.steps; ++k)
    result.grids.emplace_back(prices_at(fine.times[k], fine.grids[k].points()),
                              fine.grids[k].weights());

  // The mean of each discounted asset must be its spot. What the grids miss, a call misses too.
  const Grid& last = result.grids.back();
  const Eigen::ArrayXd forwards =
      option.spots.array() * ((option.rate - option.dividends.array()) * options.horizon).exp();
  const Eigen::ArrayXd shares = (last.points().transpose() * last.weights()).array() / forwards;
  Size worst = 0;
  if (option.is_call && (1 - shares).abs().maxCoeff(&worst) > 0.02) {
    result.stopping.error += (option.spots.array() * (1 - shares).abs()).sum();
    result.stopping.warnings.push_back(fmt::format(
        "the grids miss the tail of asset {}: its mean on them is {:.3g} % of its forward price",
        worst + 1, 100 * shares[worst]));
  }
  options.progress = between(1, 1);
  confine_by_single_assets(option, options, result.stopping);
  return result;
}

/// The most that the option can be worth, in any model.
double highest_price(const BermudanOption& option, double horizon) {
  const double strike = std::abs(option.strike) * std::max(1.0, std::exp(-option.rate * horizon));
  if (!option.is_call) return strike;
  return (option.spots.array() * (-option.dividends.array() * horizon).exp().max(1)).sum() +
         (option.strike < 0 ? strike : 0);
}

}  // namespace

void check_option(const BermudanOption& option) {
  if (option.model == Model::black_scholes) return;
  if (option.spots.size() > 1)
    refuse("only the model black-scholes takes several assets, but there are {}",
           option.spots.size());
  process_of_asset(option, false);
}

BermudanPrice price_bermudan(const BermudanOption& option, ChainOptions options, Size paths) {
  const double horizon = options.horizon;
  double variance = std::pow(option.volatilities.maxCoeff(), 2);
  if (option.model == Model::heston)
    variance += option.parameters[0] * option.parameters[1] * horizon;
  if (std::sqrt(variance * horizon) < kLeastSpread)
    return price_on_one_path(option, options, paths);

  const auto price = option.spots.size() == 1 ? price_on_one_asset : price_on_basket;
  BermudanPrice result = price(option, std::move(options), paths);
  Stopping& found = result.stopping;
  found.error += kErrorOfTails * std::abs(option.strike);
  confine(0, highest_price(option, horizon), found);
  if (found.warnings.empty() && found.error > 0.02 * found.price &&
      found.error > 1e-3 * option.spots.maxCoeff()) {
    found.warnings.push_back(fmt::format(
        "the chain's checks leave the price in doubt by {:.2g}; more points may narrow that",
        found.error));
  }
  return result;
}

}  // namespace quantree
