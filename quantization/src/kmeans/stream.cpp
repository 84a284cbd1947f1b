// k-means on a stream, by a coreset that is merged with each batch and thinned when it has doubled.
//
// A row survives a thinning with a chance in proportion to its sensitivity, and its weight is
// divided by that chance, so sums over the coreset estimate sums over the stream whatever its order
// (O. Bachem, M. Lucic and A. Krause, "Practical coreset constructions for machine learning",
// arXiv:1703.06476, 2017). The sensitivity is the sum of the row's shares of the weight, of the
// error of some rough centres, and of its own cell. The last two keep far rows and small clusters.
//
// The centres are fitted to the coreset when they are asked for, so early rows bind them no more
// than late ones.

#include <numeric>

#include "assign/transport.hpp"
#include "budget.hpp"
#include "kmeans_stream.hpp"
#include "rule_tables.hpp"
#include "sources/subsets.hpp"
#include "sparse_rows.hpp"
#include "streams.hpp"
#include "update/centroids.hpp"

namespace quantree {
namespace {

/// The rows that a thinning leaves. A centre of m rows has about 1 / m more error than the best.
constexpr Budget kStreamCoresetRows{160, 8192};
/// The guide is fitted again each time the stream has grown by this factor.
constexpr Size kGrowthBetweenGuides = 4;
/// The guide still serves if its distortion has changed by less than this share, and less than
/// kMaxShiftOfShares of the weight has shifted between its cells.
constexpr double kMaxChangeOfDistortion = 0.02;
constexpr double kMaxShiftOfShares = 0.03;

RowChoice all_of_table(const Data& table) {
  RowChoice choice{&table, std::vector<std::int32_t>(table.size())};
  std::iota(choice.rows.begin(), choice.rows.end(), 0);
  return choice;
}

/// Points as a table of the same kind as `like`, since a dense one cannot be as wide.
Data as_table(const Points& points, const Data& like) {
  if (!like.is_sparse()) return Data(points);
  CompressedRows rows;
  for (Size i = 0; i < points.rows(); ++i) {
    for (std::int32_t j = 0; j < points.cols(); ++j) {
      if (points(i, j) == 0) continue;
      rows.columns.push_back(j);
      rows.values.push_back(points(i, j));
    }
    rows.starts.push_back(std::ssize(rows.values));
  }
  return SparseRows::make(std::move(rows), points.cols());
}

/// Fits centres to the coreset, and puts each in the place of the earlier centre that it matches.
Points fit_in_order(const Data& coreset, const Points& earlier, OptimizeOptions options) {
  options.start.resize(0, 0);
  Points centres = kmeans(coreset, options).centres;
  if (earlier.rows() != centres.rows()) return centres;
  Points prices;
  const RowCells places = assign_within_limits(as_table(centres, coreset), earlier, {1, 1}, prices,
                                               Threads(options.threads));
  Points ordered(centres.rows(), centres.cols());
  ordered(places.cells, Eigen::indexing::all) = centres;
  return ordered;
}

/// The rows of a coreset in the cells of some centres.
struct CoresetCells {
  CoresetCells(const Data& coreset, const Points& centres, const OptimizeOptions& options)
      : rows(assign_rows(coreset, RowView(rows_of(centres)), options, Threads(options.threads))),
        masses(cell_masses(coreset, rows.cells, centres.rows())),
        mass(masses.sum()),
        sse(rows.sse(coreset)) {}

  RowCells rows;
  Vector masses;
  double mass;
  double sse;
};

/// Chances of at most 1, in proportion to the rows' sensitivities, that add up to about `count`.
Vector survival_chances(const Data& coreset, const CoresetCells& cells, Size count) {
  const auto size = static_cast<double>(cells.masses.size());
  Vector chances = Vector::Zero(coreset.size());
  for (Size row = 0; row < coreset.size(); ++row) {
    const double weight = weight_of(coreset, row);
    if (weight == 0) continue;
    chances[row] = weight / cells.mass + weight / cells.masses[cells.rows.cells[row]] / size +
                   (cells.sse > 0 ? weight * cells.rows.squared_distances[row] / cells.sse : 0);
  }
  // What the certain rows cannot use goes to the others.
  for (int round = 0; round < 4; ++round)
    chances = (chances * (static_cast<double>(count) / chances.sum())).cwiseMin(1);
  return chances;
}

/// Draws rows systematically within each cell, and scales their weights to the cell's mass.
Data thinned(const Data& coreset, const CoresetCells& cells, Size count, Random random) {
  const Vector chances = survival_chances(coreset, cells, count);
  std::vector<double> due(cells.masses.size());
  for (double& part : due) part = random.uniform();
  RowChoice kept{&coreset, {}};
  Vector drawn = Vector::Zero(cells.masses.size());
  for (std::int32_t row = 0; row < coreset.size(); ++row) {
    const Size cell = cells.rows.cells[row];
    due[cell] += chances[row];
    if (due[cell] < 1) continue;
    due[cell] -= 1;
    kept.rows.push_back(row);
    drawn[cell] += weight_of(coreset, row) / chances[row];
  }
  Vector weights(kept.rows.size());
  for (Size i = 0; i < weights.size(); ++i) {
    const Size row = kept.rows[i];
    const Size cell = cells.rows.cells[row];
    weights[i] = weight_of(coreset, row) / chances[row] * (cells.masses[cell] / drawn[cell]);
  }
  return stack_rows({&kept, 1}, std::move(weights));
}

}  // namespace

Data KMeansStream::coreset() const {
  if (parts.empty()) refuse("the stream has had no rows yet");
  if (parts.size() == 1) return parts[0];
  std::vector<RowChoice> choices;
  Vector weights = Vector::Ones(held);
  Size first = 0;
  for (const Data& part : parts) {
    choices.push_back(all_of_table(part));
    weights.segment(first, part.weights().size()) = part.weights();
    first += part.size();
  }
  return stack_rows(choices, (weights.array() == 1).all() ? Vector() : std::move(weights));
}

void KMeansStream::add(const Data& batch) {
  if (has_size_limits(options)) refuse("a stream takes no limits on the size of a cell");
  check_size(options.size, batch.dim(), "a grid");
  const Size dim = !parts.empty() ? parts[0].dim() : options.start.cols();
  if (dim != 0 && batch.dim() != dim)
    refuse("the batch has dimension {}, but the stream has dimension {}", batch.dim(), dim);
  const MetricTable table(batch, options);
  if (std::ssize(table.zero_rows()) == batch.size() && !parts.empty()) return;
  const RowChoice all = all_of_table(table.rows());
  parts.push_back(stack_rows({&all, 1}, table.rows().weights()));
  rows += batch.size();
  held += batch.size();

  const Size kept = kStreamCoresetRows.for_size(options.size);
  const bool is_full = held >= 2 * kept;
  const bool needs_guide = rows >= std::max(options.size, kGrowthBetweenGuides * guide.rows);
  if (!is_full && !needs_guide) return;
  parts = {coreset()};
  // A guide with too few centres was fitted before the stream had enough distinct rows.
  const bool refits = needs_guide || guide.centres.rows() < options.size;
  Points centres =
      refits ? fit_in_order(parts[0], guide.rows > 0 ? guide.centres : options.start, options)
             : Points();
  const CoresetCells cells(parts[0], refits ? centres : guide.centres, options);
  if (refits) guide = {std::move(centres), cells.masses / cells.mass, cells.sse / cells.mass, rows};
  if (!is_full) return;
  parts = {thinned(parts[0], cells, kept, Random(seed_for(options.seed, Purpose::batches), rows))};
  held = parts[0].size();
}

Points KMeansStream::centres() const {
  const Data table = coreset();
  if (guide.rows == rows) return guide.centres;
  // A guide that was fitted to few rows owes too much to chance.
  if (guide.rows >= kStreamCoresetRows.for_size(options.size) &&
      guide.centres.rows() == options.size) {
    const CoresetCells cells(table, guide.centres, options);
    if (std::abs(cells.sse / cells.mass - guide.distortion) <=
            kMaxChangeOfDistortion * guide.distortion &&
        (cells.masses / cells.mass - guide.shares).lpNorm<1>() <= 2 * kMaxShiftOfShares) {
      Points centres = guide.centres;
      move_to_centroids(table, cells.rows.cells, options.spherical, Threads(options.threads),
                        centres);
      return centres;
    }
  }
  return fit_in_order(table, guide.centres, options);
}

StreamingKMeans::StreamingKMeans(OptimizeOptions options)
    : stream_(std::make_unique<KMeansStream>(KMeansStream{std::move(options)})) {}
StreamingKMeans::~StreamingKMeans() = default;
StreamingKMeans::StreamingKMeans(StreamingKMeans&& other) noexcept = default;
StreamingKMeans& StreamingKMeans::operator=(StreamingKMeans&& other) noexcept = default;

void StreamingKMeans::add(const Data& batch) {
  stream_->add(batch);
}

Points StreamingKMeans::centres() const {
  return stream_->centres();
}

}  // namespace quantree
