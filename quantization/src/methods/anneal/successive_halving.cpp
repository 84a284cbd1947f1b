// Successive halving over symmetric grids for an isotropic Gaussian.
//
// Which symmetry group and which shells suit a size shows only once a grid has been annealed. So
// many candidates get a small budget each, and are ranked on common samples. The worse are dropped,
// and the rest share the budget of the next round (K. Jamieson and A. Talwalkar, "Non-stochastic
// best arm identification and hyperparameter optimization", AISTATS, 2016). Here a round may drop
// far more than half; schedule.cpp sets the numbers. The use of this scheme for grids, and the
// score that ranks them, are this project's own.

#include "methods/anneal/successive_halving.hpp"

#include <algorithm>
#include <cmath>

#include "methods/anneal/cooling.hpp"
#include "update/splitting.hpp"

namespace quantree {
namespace {

/// Draws a stream once and stores it, so that every candidate can read the same samples.
Stream stored(const Stream& stream, const Threads& threads) {
  const auto blocks = std::make_shared<std::vector<Block>>(stream.blocks());
  threads.for_each(stream.blocks(), [&](Size b) { stream.fetch(b, (*blocks)[b]); });
  return {stream.samples, [blocks](Size number, Block& block) {
            block.points = (*blocks)[number].points;
            block.weights = (*blocks)[number].weights;
          }};
}

/// Returns the fall in the distortion from moving each point to the centroid of its cell.
double lloyd_gain_of(const CellSums& sums, Size dim) {
  double gain = 0;
  for (Size i = 0; i < sums.size(); ++i) {
    if (sums.weight(i) > 0) gain += Vector::Map(sums.offset(i), dim).squaredNorm() / sums.weight(i);
  }
  return gain / sums.total_weight();
}

}  // namespace

Size SuccessiveHalving::count_iterations(const Stage& stage) const {
  // The draws of all the candidates together, between two chances to stop.
  constexpr Size kDrawsPerIteration = 1 << 19;
  if (!stage.cools() && stage.kind != Stage::Kind::rank_candidates) return 1;
  return ceil_div(stage.samples,
                  std::max(kDrawsPerIteration, 16 * problem_.options.size * stage.candidates));
}

void SuccessiveHalving::run(const StageIteration& iteration, IterationState& now) {
  const auto& [source, options, executor, assigner, update] = problem_;
  const Stage& stage = iteration.stage;
  if (stage.makes_candidates()) {
    grow(assigner, source, options.size, iteration.seed, now.points);
    make_candidates(iteration, now.points);
  } else if (stage.kind == Stage::Kind::cool_candidates) {
    cool(iteration.samples(), iteration.first_step(), iteration.last_step(), iteration.seed);
  } else if (stage.kind == Stage::Kind::repel_candidates) {
    rearrange({now.distortion, iteration.first_step(), iteration.last_step(), iteration.samples()},
              iteration.seed);
  } else if (stage.kind == Stage::Kind::rank_candidates) {
    rank(iteration.samples(), iteration.seed);
  } else {
    now.points = candidates_.front().points;
    shrink(assigner, source, options.size, iteration.seed, now.points);
    keep_best(stage.candidates);
  }
}

void SuccessiveHalving::make_candidates(const StageIteration& iteration, const Points& grid) {
  const Symmetry symmetry = *problem_.source.offered_symmetry();
  candidates_.assign(iteration.stage.candidates, {{CyclicGroup(1, 1), {}}, {}});
  problem_.executor.threads().for_each(iteration.stage.candidates, [&](Size number) {
    Random random(iteration.seed, number);
    candidates_[number] =
        iteration.stage.kind == Stage::Kind::vary_core
            ? vary_core(symmetry, grid, number, random)
            : draw_candidate(symmetry, grid, problem_.options.size, number, random);
  });
}

void SuccessiveHalving::for_each(Size searches, const std::function<void(Candidate&, Size)>& work) {
  const OptimizeOptions& options = problem_.options;
  const Size length = (options.size + kMaxSurplus) * problem_.source.dim() + 1;
  std::vector<double> results(candidates_.size() * length);
  problem_.share_searches(std::ssize(candidates_), results, [&](Size i) {
    Candidate& candidate = candidates_[i];
    if (!candidate.assigner)
      candidate.assigner = std::make_shared<Assigner>(problem_.assigner.sibling(Executor(1)));
    const double before = candidate.assigner->meter().seconds();
    const std::shared_ptr<Assigner> assigner = candidate.assigner;
    work(candidate, i);
    results[i * length] = candidate.score;
    std::ranges::copy(rows_of(candidate.points).flat(), &results[i * length + 1]);
    return assigner->meter().seconds() - before;
  });
  for (Size i = 0; i < std::ssize(candidates_); ++i) {
    candidates_[i].score = results[i * length];
    std::copy_n(&results[i * length + 1], candidates_[i].points.size(),
                candidates_[i].points.data());
  }
  problem_.assigner.meter().record(searches, 0);
}

void SuccessiveHalving::cool(Size samples, double first, double last, std::uint64_t seed) {
  const Size each = ceil_div(samples, std::ssize(candidates_));
  for_each(each * std::ssize(candidates_), [&](Candidate& candidate, Size number) {
    const double wanted =
        ideal_batch(candidate.points.rows(), candidate.orbits.group.order(), first);
    const Size batches = std::clamp<Size>(std::lround(static_cast<double>(each) / wanted), 1,
                                          ceil_div(each, kBlockSize));
    for (Size b = 0; b < batches; ++b) {
      const double step =
          first * std::pow(last / first, static_cast<double>(b) / static_cast<double>(batches));
      const std::uint64_t own =
          seed_for(seed_for(seed, Purpose::batches, number), Purpose::batches, b);
      learn_from(training_draws(problem_.source, (each + b) / batches, own), step, problem_.update,
                 candidate.orbits, *candidate.assigner, candidate.points);
    }
  });
}

void SuccessiveHalving::rearrange(Repulsion repulsion, std::uint64_t seed) {
  const Symmetry symmetry = *problem_.source.offered_symmetry();
  repulsion.distortion =
      problem_.loss().inverse(repulsion.distortion) / (symmetry.deviation * symmetry.deviation);
  repulsion.draws /= std::ssize(candidates_);
  for_each(0, [&](Candidate& candidate, Size number) {
    Points vectors =
        (candidate.points.rowwise() - symmetry.centre.transpose()) / symmetry.deviation;
    Random random(seed, number);
    repel(repulsion, candidate.orbits, random, vectors);
    candidate.points = (vectors * symmetry.deviation).rowwise() + symmetry.centre.transpose();
    candidate.assigner.reset();  // The points have jumped, which spoils a refitted tree.
  });
}

void SuccessiveHalving::rank(Size samples, std::uint64_t seed) {
  // A candidate is credited with what it will gain later. For its missing points it gets
  // kMissingCredit of what Zador's law promises, by which the distortion falls as N^(−p/d). For its
  // noise, of which a small group leaves more, it gets kLloydGainCredit times the gain of a Lloyd
  // step.
  constexpr double kMissingCredit = 0.65;
  constexpr double kLloydGainCredit = 2;
  // For the points that it must drop, it is charged this share of what the same law predicts.
  constexpr double kSurplusCharge = 0.9;
  // A lattice start has no symmetry to speed the removal of its defects, so it gets this discount.
  constexpr double kLatticeDiscount = 0.9992;
  const Size dim = problem_.source.dim();
  const Loss loss = problem_.loss();
  const Stream common =
      stored(quasi_random_draws(problem_.source, ceil_div(samples, std::ssize(candidates_)), seed),
             problem_.executor.threads());
  for_each(common.samples * std::ssize(candidates_), [&](Candidate& candidate, Size /*number*/) {
    candidate.assigner->move_to(candidate.points, common.samples);
    const auto [sums, distortion] = problem_.update.statistics({*candidate.assigner, common});
    const double relaxed =
        distortion - (loss.is_squared() ? kLloydGainCredit * lloyd_gain_of(sums, dim) : 0);
    const double filled =
        static_cast<double>(candidate.points.rows()) / static_cast<double>(problem_.options.size);
    candidate.score += std::max(0.0, relaxed) *
                       (candidate.orbits.group.order() == 1 ? kLatticeDiscount : 1) *
                       std::pow(filled, (filled > 1 ? kSurplusCharge : kMissingCredit) *
                                            loss.power() / static_cast<double>(dim));
  });
  std::ranges::stable_sort(candidates_, {}, &Candidate::score);
}

void SuccessiveHalving::keep_best(Size count) {
  candidates_.erase(candidates_.begin() + std::min(count, std::ssize(candidates_)),
                    candidates_.end());
  for (Candidate& candidate : candidates_) candidate.score = 0;
}

void SuccessiveHalving::serialise(Archive& archive) {
  const Size dim = problem_.source.dim();
  const Size size = problem_.options.size + kMaxSurplus;
  const auto serialise_counts = [&](const std::string& name, std::vector<Size>& counts, Size most) {
    Points column =
        Eigen::Map<Eigen::VectorX<Size>>(counts.data(), std::ssize(counts)).cast<double>();
    archive.matrix(name, column, 1, most, 1, kMaxOrder);
    archive.require(column == column.array().round().matrix(), name);
    counts.assign(column.data(), column.data() + column.size());
  };
  Size count = std::ssize(candidates_);
  archive.count("entrants", count, 0, kMaxCandidates);
  candidates_.resize(count, {{CyclicGroup(dim, 1), {}}, {}});
  for (Size i = 0; i < count; ++i) {
    const std::string name = fmt::format("entrant.{}.", i);
    auto& [orbits, points, score, assigner] = candidates_[i];
    Size order = orbits.group.order();
    std::vector<Size> speeds = orbits.group.speeds();
    archive.count(name + "order", order, 1, kMaxOrder);
    serialise_counts(name + "speeds", speeds, dim);
    archive.require(CyclicGroup::is_sound(dim, order, speeds), name + "speeds");
    orbits.group = CyclicGroup(dim, order, speeds);
    serialise_counts(name + "lengths", orbits.lengths, size);
    const auto divides = [&](Size length) { return length > 0 && order % length == 0; };
    archive.require(
        std::ranges::all_of(orbits.lengths, divides) && orbits.size() >= 2 && orbits.size() <= size,
        name + "lengths");
    archive.matrix(name + "points", points, orbits.size(), orbits.size(), dim);
    archive.number(name + "score", score);
  }
}

}  // namespace quantree
