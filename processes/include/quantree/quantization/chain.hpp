#pragma once

#include "quantree/quantization/optimize.hpp"

namespace quantree {

struct Recursion;

/// A Markov process that can be simulated. Each maker throws InputError for a bad parameter.
struct QUANTREE_EXPORT MarkovProcess {
  /// dX = -reversion · X dt + dW from 0, where W(1) has this covariance.
  struct Linear {
    double reversion = 0;
    Points covariance;
  };

  /// The drift or the volatility of a diffusion at a time, for each of some states. It is called
  /// from many threads at once.
  using Coefficient = std::function<Vector(double time, const Vector& x)>;

  std::string name;
  /// The state at time 0.
  Vector start;
  /// Moves each row of `states` from `time` to `time + span`, by draws that depend on `random`
  /// alone. It is called from many threads at once.
  std::function<void(Points& states, double time, double span, Random& random)> step;
  /// Set by the makers. One grid then serves every date, and the transitions are far more precise.
  std::optional<Linear> linear{};
  /// Set by the makers from `diffusion` on. The chain then needs no simulation.
  std::shared_ptr<const Recursion> recursion{};

  /// `covariance` is that of the state at time 1.
  static MarkovProcess brownian(const PointsRef& covariance);
  /// dX = -reversion · X dt + sigma dW from 0, where W is brownian(covariance).
  static MarkovProcess ornstein_uhlenbeck(const PointsRef& covariance, double reversion = 1,
                                          double sigma = 1);
  /// Euler's scheme for dX = drift dt + volatility dW on the line.
  static MarkovProcess diffusion(Coefficient drift, Coefficient volatility, double start);
  /// dX = drift · X dt + sigma · X^beta dW, which stays at 0 once it is there.
  static MarkovProcess cev(double start, double drift, double sigma, double beta);
  /// dX = kappa · (theta − X) dt + xi · √X dW, which is never negative.
  static MarkovProcess cir(double start, double kappa, double theta, double xi);
  /// A state is a price S and a variance V, with dS = drift · S dt + √V · S dW. V follows `cir`,
  /// and its noise has the correlation rho with W.
  static MarkovProcess heston(double spot, double variance, double drift, double kappa,
                              double theta, double xi, double rho);
};

/// Only `size` and `steps` are required.
struct ChainOptions {
  /// The points of each grid after the first.
  Size size = 0;
  /// The dates after time 0, evenly spaced up to the horizon.
  Size steps = 0;
  double horizon = 1;
  Effort effort = Effort::standard;
  /// The pairs of states that are simulated for each step; 0 for the effort's own.
  Size samples = 0;
  std::uint64_t seed = 0;
  /// The number of threads, or 0 for all. The result depends neither on it nor on the backend.
  int threads = 0;
  IndexOptions index{};
  /// Told now and then, on the calling thread, the share that is done. It may throw to stop.
  std::function<void(double)> progress{};
  /// The steps of the process between two dates. 0 means enough for cev, cir and heston, and 1 for
  /// any other.
  Size substeps = 0;
};

/// A sparse matrix whose rows add up to 1. Cell i leads to the cells to[k], which rise, for k from
/// offsets[i] up to offsets[i + 1].
struct QUANTREE_EXPORT Transitions {
  std::vector<Size> offsets;
  std::vector<std::int32_t> to;
  std::vector<double> probabilities;

  /// For each cell, the mean of the `values` of the cells that it leads to.
  [[nodiscard]] Vector expectation(const Vector& values) const;
};

/// A process as a Markov chain on a grid for each date.
struct Chain {
  MarkovProcess process;
  Vector times;
  /// The first has the start alone. One is smaller than asked for if there are no more states.
  std::vector<Grid> grids;
  /// transitions[k] leads from grids[k] to grids[k + 1].
  std::vector<Transitions> transitions;
  /// The pairs that were simulated for each step.
  Size samples = 0;
  /// The points that were asked for.
  Size size = 0;
  /// The steps of the process between two dates.
  Size substeps = 1;
  /// For each date, a row with the unit of each coordinate. A state belongs to the point that is
  /// nearest in those units. Empty means that all are 1.
  Points scales{};
};

/// The mean of `values`, which has one for each cell of a date, given each cell of the date
/// `given`. That must not be later. Throws InputError if the dates or the values do not fit the
/// chain.
QUANTREE_EXPORT Vector conditional_expectation(const Chain& chain, const Vector& values, Size date,
                                               Size given);

/// Throws InputError for a bad option, or a step that gives a state out of range. What the step
/// throws passes through.
QUANTREE_EXPORT Chain quantize_chain(const MarkovProcess& process, const ChainOptions& options);

}  // namespace quantree
