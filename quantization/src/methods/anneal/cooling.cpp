#include "methods/anneal/cooling.hpp"

#include "fixed_dim.hpp"

namespace quantree {
namespace {

template <Size D>
void slide_window(const double* __restrict row, Size count, const Symmetry& law,
                  double* __restrict draws) {
  const Size dim = dim_or<D>(law.centre.size());
  const double* centre = law.centre.data();
  for (Size i = 0; i < count; ++i) {
    for (Size j = 0; j < dim; ++j) draws[i * dim + j] = centre[j] + law.deviation * row[i + j];
  }
}

}  // namespace

// The coordinates of a round Gaussian are independent and alike, so any `dim` consecutive ones of a
// long row make a draw. Sliding such a window along the row costs one normal variate for a draw,
// and not `dim`. Overlapping draws fall in cells that are far apart, so the sums of each cell are
// as noisy as with independent ones.
Stream training_draws(const Source& source, Size samples, std::uint64_t seed) {
  std::optional<Symmetry> symmetry = source.offered_symmetry();
  if (!symmetry || !(symmetry->deviation > 0) || source.dim() <= 2 || !source.offered_normal())
    return random_draws(source, samples, seed);
  return {samples, [samples, seed, law = std::move(*symmetry)](Size number, Block& block) {
            static const Gaussian standard(1);
            const Size dim = law.centre.size();
            const Size count = std::min(kBlockSize, samples - number * kBlockSize);
            block.storage.resize(count * dim + count + dim - 1);
            double* draws = block.storage.data();
            double* row = draws + count * dim;
            Random random(seed, number);
            standard.sample(random, span_of(row, count + dim - 1));
            with_fixed_dim<10>(
                dim, [&]<Size D>(FixedDim<D>) { slide_window<D>(row, count, law, draws); });
            block.points = {draws, count, dim};
            block.weights = nullptr;
          }};
}

Size count_batches(const Stage& stage, Size size) {
  // Smaller batches would spend too long on refitting the index and on starting threads.
  constexpr Size kMinSamplesPerCell = 8;
  constexpr Size kMinBatch = 6 * kBlockSize;
  // Larger ones would leave the noise too small to act as a temperature.
  constexpr Size kMaxSamplesPerCell = 4 * kSamplesPerPoint;
  // A stage on a small budget still gets kMinBatches batches to move the points, provided that each
  // has kMinSamplesOnSmallBudget samples per cell.
  constexpr Size kMinBatches = 64;
  constexpr Size kMinSamplesOnSmallBudget = 4;

  const double wanted = ideal_batch(1, stage.order, stage.first_step);
  const Size per_cell =
      std::clamp(static_cast<Size>(std::min(wanted, 1e9)), kMinSamplesPerCell, kMaxSamplesPerCell);
  const Size batch =
      std::min(std::max(per_cell * size, kMinBatch),
               std::max(kMinSamplesOnSmallBudget * size, stage.samples / kMinBatches));
  return ceil_div(stage.samples, batch);
}

double learn_from(const Stream& batch, double step, const UpdateRule& update, const Orbits& orbits,
                  Assigner& assigner, Points& points) {
  assigner.move_to(points);
  const auto [sums, distortion] = update.statistics({assigner, batch});
  const double gain = step * static_cast<double>(orbits.group.order() * batch.samples) /
                      (kSamplesPerPoint * sums.total_weight());
  Points moves(points.rows(), points.cols());
  Size first = 0;
  for (const Size length : orbits.lengths) {
    double weight = 0;
    for (Size i = first; i < first + length; ++i)
      weight += sums.weight(i) / static_cast<double>(length);
    // The cap keeps a point from moving past the centroid of its samples.
    const double share = weight > 0 ? std::min(gain, 1 / weight) : 0;
    for (Size i = first; i < first + length; ++i) {
      for (Size j = 0; j < points.cols(); ++j) moves(i, j) = share * sums.offset(i)[j];
    }
    first += length;
  }
  orbits.impose(moves);
  points += moves;
  return distortion;
}

void cool(const Problem& problem, const StageIteration& iteration, IterationState& now) {
  const CyclicGroup group(problem.source.dim(), iteration.stage.order);
  now.distortion = learn_from(
      training_draws(problem.source, iteration.samples(), iteration.seed), iteration.first_step(),
      problem.update, Orbits::filling(group, now.points.rows()), problem.assigner, now.points);
}

}  // namespace quantree
