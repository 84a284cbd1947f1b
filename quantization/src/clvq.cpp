// Competitive learning, exactly one sample at a time, on an index that holds a snapshot.
//
// If no point has drifted more than δ from the snapshot, and the snapshot's nearest point to a
// sample is now at distance r, the winner lay within r + δ of the sample in the snapshot.

#include <algorithm>
#include <array>
#include <cmath>

#include "method.hpp"
#include "stopwatch.hpp"

namespace quantree {
namespace {

constexpr Size kSamplesPerStep = 64 * kBlockSize;
/// Samples whose nearest points in the snapshot are found in one call.
constexpr Size kLookahead = 64;
/// Wins over which a point's step falls as a power below 1, to carry it away from its start.
constexpr double kMobileWins = 3000;

class Learner {
 public:
  Learner(Codebook& codebook, State& state, double power)
      : codebook_(codebook), state_(state), power_(power) {
    codebook_.set(state_.points);
  }

  /// Returns the sum of distance^p from the samples to their winners.
  double learn(Rows samples) {
    // A new snapshot costs about as much as checking a few candidates for each point.
    if (candidates_ > 8 * state_.points.rows()) {
      codebook_.set(state_.points);
      drift_ = 0;
      candidates_ = 0;
    }
    const Stopwatch watch;
    std::array<std::int32_t, kLookahead> nearest{};
    std::array<double, kLookahead> distances{};
    codebook_.index().find_nearest(samples.flat(), 1, span_of(nearest.data(), samples.count),
                                   span_of(distances.data(), samples.count));
    double error = 0;
    for (Size i = 0; i < samples.count; ++i) {
      const Neighbor winner = find_winner(samples[i], nearest[i]);
      const double own =
          power_ == 2 ? winner.squared_distance : std::pow(winner.squared_distance, power_ / 2);
      move(winner.index, samples[i], own);
      error += own;
    }
    codebook_.record(samples.count, watch.seconds());
    return error;
  }

 private:
  Neighbor find_winner(const double* sample, std::int32_t guess) {
    const Rows points = rows_of(state_.points);
    Neighbor winner{squared_distance(sample, points[guess], points.dim), guess};
    // Widened for the rounding and the underflow of the three distances.
    const double radius = (std::sqrt(winner.squared_distance) + drift_) * (1 + 1e-9) + 1e-155;
    found_.clear();
    codebook_.index().find_within(span_of(sample, points.dim), radius * radius,
                                  span_of(&found_, 1));
    for (const Neighbor& other : found_) {
      winner = std::min(winner,
                        {squared_distance(sample, points[other.index], points.dim), other.index});
    }
    candidates_ += std::ssize(found_);
    return winner;
  }

  void move(Size winner, const double* sample, double error) {
    const Size dim = state_.points.cols();
    double* point = &state_.points(winner, 0);
    double step = clvq_step_size(++state_.memory(winner, 0));
    if (power_ != 2 && error > 0) {
      // The gradient of distance^p, on the scale of the cell's running mean error.
      double& usual = state_.memory(winner, 1);
      const double relative = usual > 0 ? std::pow(error / usual, 1 - 2 / power_) : 1;
      usual += (usual > 0 ? step : 1) * (error - usual);
      step = std::min(1.0, step * relative / std::max(1.0, power_ - 1));
    }
    for (Size j = 0; j < dim; ++j) point[j] += step * (sample[j] - point[j]);
    drift_ = std::max(drift_, std::sqrt(squared_distance(point, codebook_.sites()[winner], dim)));
  }

  Codebook& codebook_;
  State& state_;  ///< Its memory holds the wins and the mean error of each point.
  double power_;
  std::vector<Neighbor> found_;
  double drift_ = 0;
  Size candidates_ = 0;
};

}  // namespace

double clvq_step_size(double wins) {
  return 1 / (1 + std::sqrt(wins) + wins / std::sqrt(kMobileWins));
}

Outcome clvq_step(const Problem& problem, State& state) {
  const auto& [source, options, codebook] = problem;
  if (state.step == 0) state.memory.setZero(state.points.rows(), 2);
  const Size done = state.step * kSamplesPerStep;
  const Stream stream = random_draws(source, std::min(kSamplesPerStep, options.samples - done),
                                     seed_for(options.seed, Purpose::training, state.step));
  Learner learner(codebook, state, options.power);
  Block block;
  double error = 0;
  for (Size b = 0; b < stream.blocks(); ++b) {
    stream.fetch(b, block);
    for (Size i = 0; i < block.points.count; i += kLookahead) {
      error += learner.learn(block.points.slice(i, std::min(i + kLookahead, block.points.count)));
    }
  }
  state.distortion = error / static_cast<double>(stream.samples);
  state.fraction =
      static_cast<double>(done + stream.samples) / static_cast<double>(options.samples);
  return done + stream.samples == options.samples ? Outcome(StopReason::budget) : std::nullopt;
}

}  // namespace quantree
