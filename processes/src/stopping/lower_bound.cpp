// Applies a chain's stopping rule to fresh paths of the true process. No rule beats the optimal
// one, so the mean payoff is a lower bound, up to its sampling error (F. A. Longstaff and E. S.
// Schwartz, "Valuing American options by simulation", Review of Financial Studies 14(1), 2001).
//
// A path stops where the gain from stopping is positive. The chain gives one gain for each cell. On
// the line, these are interpolated. Elsewhere, a cell that the exercise boundary may cross also
// gets a slope, fitted to the nearest cells.

#include "stopping/lower_bound.hpp"

#include <Eigen/Cholesky>

#include "processes.hpp"
#include "stopping/induction.hpp"
#include "streams.hpp"

namespace quantree {
namespace {

/// In more dimensions, the nearest cells are too far away to tell a slope.
constexpr Size kMaxDimWithSlopes = 8;

using Decisions = Eigen::Array<bool, Eigen::Dynamic, 1>;

/// Where to stop at one date.
class ExerciseRegion {
 public:
  ExerciseRegion(const Chain& chain, Size date, const Vector& gains, int threads)
      : factors_(chain.scales.size() > 0 ? Vector(chain.scales.row(date).cwiseInverse())
                                         : Vector::Ones(chain.grids[date].dim())),
        points_(chain.grids[date].points() * factors_.asDiagonal()),
        gains_(gains),
        slopes_(Points::Zero(points_.rows(), points_.cols())) {
    if (points_.cols() == 1) {
      find_crossings();
      return;
    }
    index_ = make_index(points_, {.backend = "box", .threads = threads});
    if (points_.cols() <= kMaxDimWithSlopes) fit_slopes(threads);
  }

  /// Whether to stop in each of these states.
  [[nodiscard]] Decisions stops_at(const Points& states) const {
    Decisions stops(states.rows());
    if (points_.cols() == 1) {
      for (Size i = 0; i < states.rows(); ++i)
        stops[i] =
            stops_far_left_ == (count_below(crossings_, states(i, 0) * factors_[0]) % 2 == 0);
      return stops;
    }
    const Points scaled = states * factors_.asDiagonal();
    const Neighbors found = index_->nearest(scaled, 1, 1);
    for (Size i = 0; i < states.rows(); ++i) {
      const Size cell = found.indices(i, 0);
      stops[i] = gains_[cell] + slopes_.row(cell).dot(scaled.row(i) - points_.row(cell)) > 0;
    }
    return stops;
  }

 private:
  void find_crossings() {
    std::vector<std::pair<double, double>> line(points_.rows());
    for (Size i = 0; i < points_.rows(); ++i) line[i] = {points_(i, 0), gains_[i]};
    std::ranges::sort(line);
    stops_far_left_ = line[0].second > 0;
    for (std::size_t i = 1; i < line.size(); ++i) {
      const auto [left, before] = line[i - 1];
      const auto [right, after] = line[i];
      if ((before > 0) != (after > 0))
        crossings_.push_back(std::lerp(left, right, before / (before - after)));
    }
  }

  void fit_slopes(int threads) {
    const Size count = std::min(6 * points_.cols() - 3, points_.rows());
    const Neighbors near = index_->nearest(points_, count, threads);
    for (Size cell = 0; cell < points_.rows(); ++cell) {
      const Vector gains = gains_(near.indices.row(cell));
      if (gains.minCoeff() >= 0 || gains.maxCoeff() <= 0) continue;
      const Eigen::MatrixXd offsets =
          points_(near.indices.row(cell), Eigen::all).rowwise() - points_.row(cell);
      Eigen::MatrixXd normal = offsets.transpose() * offsets;
      // The ridge gives no slope in a direction in which the cells are not spread.
      normal.diagonal().array() += 1e-3 * normal.trace();
      slopes_.row(cell) =
          normal.ldlt().solve(offsets.transpose() * (gains.array() - gains_[cell]).matrix());
    }
  }

  Vector factors_;
  Points points_;
  std::unique_ptr<Index> index_;
  Vector gains_;
  Points slopes_;
  /// On the line: where the gain changes its sign.
  std::vector<double> crossings_;
  bool stops_far_left_ = false;
};

/// The discounted payoffs of so many fresh paths, in the order in which they stop.
Vector follow_paths(const Chain& chain, const std::vector<ExerciseRegion>& regions,
                    const Payoff& payoff, double rate, Size paths, Random& random) {
  Vector payoffs(paths);
  Points states = chain.process.start.transpose().replicate(paths, 1);
  for (Size k = 0, stopped = 0; stopped < paths; ++k) {
    if (k > 0) advance(chain, k - 1, states, random);
    const Decisions stops = k < std::ssize(regions) ? regions[k].stops_at(states)
                                                    : Decisions::Constant(states.rows(), true);
    if (!stops.any()) continue;
    Points stopping(stops.count(), states.cols());
    Size continuing = 0;
    for (Size i = 0; i < states.rows(); ++i) {
      if (stops[i]) {
        stopping.row(i - continuing) = states.row(i);
      } else {
        states.row(continuing++) = states.row(i);
      }
    }
    states.conservativeResize(continuing, Eigen::NoChange);
    payoffs.segment(stopped, stopping.rows()) =
        std::exp(-rate * chain.times[k]) * evaluate_payoff(payoff, chain.times[k], stopping);
    stopped += stopping.rows();
  }
  return payoffs;
}

}  // namespace

void add_lower_bound(const Chain& chain, const Payoff& payoff, const StoppingOptions& options,
                     Stopping& result) {
  constexpr Size kPathsPerRound = 32 * kPathsPerBlock;
  std::vector<ExerciseRegion> regions;
  regions.reserve(result.gains.size());
  for (Size date = 0; date < std::ssize(result.gains); ++date)
    regions.emplace_back(chain, date, result.gains[date], options.threads);
  const Threads threads(options.threads);
  // These sum the payoffs' differences from the chain's value, so that the variance does not lose
  // its digits to cancellation.
  double sum = 0;
  double squares = 0;
  for (Size first = 0; first < options.paths; first += kPathsPerRound) {
    Vector excess(std::min(kPathsPerRound, options.paths - first));
    threads.for_ranges(excess.size(), kPathsPerBlock, [&](Size begin, Size end) {
      Random random(seed_for(options.seed, Purpose::stopping), (first + begin) / kPathsPerBlock);
      excess.segment(begin, end - begin) =
          follow_paths(chain, regions, payoff, options.rate, end - begin, random).array() -
          result.value;
    });
    sum += excess.sum();
    squares += excess.squaredNorm();
    if (options.progress)
      options.progress(static_cast<double>(first + excess.size()) /
                       static_cast<double>(options.paths));
  }
  const auto count = static_cast<double>(options.paths);
  result.lower_bound = result.value + sum / count;
  result.standard_error =
      std::sqrt(std::max(0.0, squares - sum / count * sum) / (count * (count - 1)));
}

}  // namespace quantree
