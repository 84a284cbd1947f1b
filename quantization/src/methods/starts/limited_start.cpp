// A start for k-means under limits on the sizes of cells.
//
// Lloyd's iterations keep the arrangement that they begin with, and the best one under limits may
// be far from the best without them: a dense region needs more points, and an outlier none. So
// several arrangements compete on a sample. The first is the best without limits, the next are
// random rows, and the later ones are the best so far with one point moved to a random row, as in
// P. Fränti, "Efficiency of random swap clustering", Journal of Big Data, 2018.

#include "methods/starts/limited_start.hpp"

#include "assign/transport.hpp"
#include "budget.hpp"
#include "sparse_rows.hpp"
#include "streams.hpp"
#include "update/centroids.hpp"

namespace quantree {
namespace {

constexpr Budget kRowsOfContest{32, 6000};
/// The work of the contest, in units of about a nanosecond, and the most rounds that it may have.
constexpr ByEffort<double> kWorkOfContest{1e8, 2e9, 3e10, 1e9};
constexpr ByEffort<Size> kMaxRounds{3, 40, 1000, 16};
constexpr Size kRoundsOfRandomRows = 2;
/// A round tries this many arrangements side by side, whatever the number of threads.
constexpr Size kLimitedTrialsPerRound = 4;
constexpr Size kGrowthOfSamples = 4;

struct Descent {
  Points points;
  Points prices{};
  double sse = std::numeric_limits<double>::infinity();
  Size iterations = 0;
};

/// Lloyd's iterations under limits, on a table or on a sample of it.
struct LimitedLloyd {
  Data rows;
  SizeLimits limits;
  bool spherical;

  [[nodiscard]] Descent descend(Descent state, double min_gain, const Threads& threads) const {
    constexpr Size kMaxLimitedPasses = 100;
    state.sse = std::numeric_limits<double>::infinity();
    for (state.iterations = 1; state.iterations < kMaxLimitedPasses; ++state.iterations) {
      const RowCells cells =
          assign_within_limits(rows, state.points, limits, state.prices, threads);
      const double before = std::exchange(state.sse, cells.sse(rows));
      move_to_centroids(rows, cells.cells, spherical, threads, state.points);
      if (!(state.sse < before * (1 - min_gain))) break;
    }
    return state;
  }
};

LimitedLloyd lloyd_on(const Data& table, Size count, const OptimizeOptions& options) {
  SizeLimits limits = size_limits(options, options.size, table.size()).scaled(count, table.size());
  // An empty cell is never the best use of a point.
  if (count >= options.size) limits.min = std::max<Size>(limits.min, 1);
  return {count == table.size() ? table
                                : spread_rows(table, count, seed_for(options.seed, Purpose::start)),
          limits, options.spherical};
}

void move_to_random_row(const Data& rows, Size point, Random& random, Points& points) {
  rows.sample(random, span_of(&points(point, 0), points.cols()));
}

Descent hold_contest(const LimitedLloyd& lloyd, const Points& first, const OptimizeOptions& options,
                     const Threads& threads) {
  const SparseRows* sparse = SparseRows::of(lloyd.rows);
  const auto size = static_cast<double>(first.rows());
  const auto rows = static_cast<double>(lloyd.rows.size());
  const auto dim = static_cast<double>(lloyd.rows.dim());
  const double values =
      sparse != nullptr ? static_cast<double>(sparse->values().size()) : rows * dim;
  const double work_of_iteration = rows * (50 + 4 * size) + (values + dim) * (2 + 0.4 * size);

  Descent best = lloyd.descend({first}, 2e-4, threads);
  double work = work_of_iteration * static_cast<double>(best.iterations);
  // The trials are short, so each runs on one thread.
  const Threads one(1);
  for (Size round = 0; round < kMaxRounds[options.effort] && best.sse > 0 && first.rows() > 1 &&
                       work + 40 * work_of_iteration < kWorkOfContest[options.effort];
       ++round) {
    std::vector<Descent> trials(kLimitedTrialsPerRound, {best.points, best.prices});
    threads.for_each(kLimitedTrialsPerRound, [&](Size i) {
      Random random(seed_for(options.seed, Purpose::training, round), i);
      Descent& trial = trials[i];
      if (round < kRoundsOfRandomRows) trial.prices.resize(0, 0);
      const auto chosen = static_cast<Size>(random.uniform() * size);
      for (Size point = 0; point < first.rows(); ++point) {
        if (round < kRoundsOfRandomRows || point == chosen)
          move_to_random_row(lloyd.rows, point, random, trial.points);
      }
      trial = lloyd.descend(std::move(trial), 2e-4, one);
    });
    for (Descent& trial : trials) {
      work += work_of_iteration * static_cast<double>(trial.iterations);
      if (trial.sse < best.sse) best = std::move(trial);
    }
  }
  return best;
}

bool obeys_limits(const Data& table, const Points& points, const OptimizeOptions& options,
                  const Threads& threads) {
  Eigen::ArrayXi counts = Eigen::ArrayXi::Zero(points.rows());
  const RowCells nearest =
      assign_rows(table, RowView(rows_of(points)), {.index = options.index}, threads);
  for (const Size cell : nearest.cells) ++counts[cell];
  const SizeLimits limits = size_limits(options, options.size, table.size());
  return counts.minCoeff() >= limits.min && counts.maxCoeff() <= limits.max;
}

Descent descend_on_samples(const Data& table, const Points& unlimited,
                           const OptimizeOptions& options, const Threads& threads) {
  Points first(options.size, table.dim());
  for (Size i = 0; i < first.rows(); ++i) first.row(i) = unlimited.row(i % unlimited.rows());
  if (obeys_limits(table, first, options, threads)) return {std::move(first)};
  Size count = std::min(table.size(), kRowsOfContest.for_size(options.size));
  Descent best = hold_contest(lloyd_on(table, count, options), first, options, threads);
  for (count *= kGrowthOfSamples; 2 * count <= table.size(); count *= kGrowthOfSamples)
    best = lloyd_on(table, count, options).descend(std::move(best), 5e-5, threads);
  return best;
}

}  // namespace

Points limited_start(const Data& table, const Points& unlimited, const OptimizeOptions& options,
                     const Threads& threads) {
  return descend_on_samples(table, unlimited, options, threads).points;
}

Points fit_within_limits(const Data& table, const Points& unlimited, const OptimizeOptions& options,
                         const Threads& threads) {
  return lloyd_on(table, table.size(), options)
      .descend(descend_on_samples(table, unlimited, options, threads), 1e-5, threads)
      .points;
}

}  // namespace quantree
