// Distances by name. Cosine and great-circle distances rank points as the chord between unit
// vectors does, so an Index of those vectors serves both (for the latter, see R. W. Sinnott,
// "Virtues of the haversine", Sky and Telescope 68(2), 1984).

#include "quantree/nns/distance_index.hpp"

#include <numbers>
#include <numeric>

#include "backend_table.hpp"
#include "query/results.hpp"

namespace quantree {
namespace {

using enum DistanceKind;

/// The mean radius in kilometres, by H. Moritz, "Geodetic Reference System 1980".
constexpr double kEarthRadius = 6371.0088;
/// A share of a chord that is far more than rounding can change in turning it into a distance.
constexpr double kChordSlack = 1e-13;

bool is_by_gaps(DistanceKind kind) {
  return kind == manhattan || kind == chebyshev;
}

MetricOptions gap_options(DistanceKind kind, int threads) {
  return {kind == manhattan ? 1 : kInfinity, threads};
}

/// The order of the sum is fixed, so a row gets the same direction wherever it lies in memory.
double squared_length(const double* row, Size dim) {
  std::array<double, 8> sums{};
  Size j = 0;
  for (; j + 8 <= dim; j += 8) {
    for (Size lane = 0; lane < 8; ++lane) sums[lane] += row[j + lane] * row[j + lane];
  }
  for (; j < dim; ++j) sums[0] += row[j] * row[j];
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

Points directions_of(const auto& rows, std::string_view what, int threads) {
  const Size dim = rows.cols();
  Points directions;
  resize_for_writing(directions, rows.rows(), dim);
  std::atomic<bool> faulty = false;
  Threads(rows.size() < 1 << 15 ? 1 : threads)
      .for_ranges(rows.rows(), 256, [&](Size begin, Size end) {
        for (Size i = begin; i < end; ++i) {
          auto row = directions.row(i);
          row = rows.row(i).template cast<double>();
          double sum = squared_length(row.data(), dim);
          if (!(sum > 1e-200 && sum < 1e200)) {
            if (!in_range(span_of<const double>(row.data(), dim)) || row.isZero(0)) faulty = true;
            row /= row.cwiseAbs().maxCoeff();
            sum = squared_length(row.data(), dim);
          }
          row *= 1 / std::sqrt(sum);
        }
      });
  if (!faulty) return directions;
  const Points given = rows.template cast<double>();
  check_coordinates(rows_of(given), what);
  Size zero = 0;
  while (!given.row(zero).isZero(0)) ++zero;
  refuse("row {} (from 1) of {} is all zeros, so it has no cosine distance", zero + 1, what);
}

Points places_on_sphere(const Points& rows, bool in_degrees, std::string_view what, int threads) {
  if (rows.cols() != 2)
    refuse("{} must have two columns, latitude and longitude, not {}", what, rows.cols());
  check_coordinates(rows_of(rows), what);
  // In float32, a right angle in radians rounds upwards.
  const double pole = in_degrees ? 90 : double{std::numbers::pi_v<float> / 2};
  for (Size i = 0; i < rows.rows(); ++i) {
    if (std::abs(rows(i, 0)) <= pole) continue;
    refuse(
        "row {} (from 1) of {} has the latitude {}, which is beyond 90°; the columns must be "
        "latitude and then longitude, in {}",
        i + 1, what, rows(i, 0), in_degrees ? "degrees" : "radians");
  }
  const double unit = in_degrees ? std::numbers::pi / 180 : 1;
  Points places(rows.rows(), 3);
  for_large_ranges(rows.rows(), threads, [&](Size begin, Size end) {
    for (Size i = begin; i < end; ++i) {
      const double latitude = unit * rows(i, 0);
      const double longitude = unit * rows(i, 1);
      const double ring = std::cos(latitude);
      places.row(i) << ring * std::cos(longitude), ring * std::sin(longitude), std::sin(latitude);
    }
  });
  return places;
}

Points unit_vectors(DistanceKind kind, const auto& rows, std::string_view what, int threads) {
  if (rows.rows() == 0) return {};
  check_dim(rows.cols());
  if (kind == cosine) return directions_of(rows, what, threads);
  return places_on_sphere(rows.template cast<double>(), kind == earth, what, threads);
}

std::unique_ptr<Index> index_on_sphere(DistanceKind kind, const auto& points,
                                       const IndexOptions& options) {
  const auto store =
      std::make_shared<PointStore>(unit_vectors(kind, points, "the points", options.threads));
  check_index_options(options, store->dim());
  return make_index_on(store, options);
}

/// Queries as the Index takes them.
class MappedQueries {
 public:
  MappedQueries(DistanceKind kind, const PointsRef& given, int threads)
      : mapped_(kind == euclidean ? Points() : unit_vectors(kind, given, "the queries", threads)),
        rows_(kind == euclidean ? given : PointsRef(mapped_)) {}

  [[nodiscard]] const PointsRef& rows() const { return rows_; }

 private:
  Points mapped_;
  PointsRef rows_;
};

double distance_of(DistanceKind kind, double squared_chord) {
  if (kind == euclidean || squared_chord == kInfinity) return std::sqrt(squared_chord);
  if (kind == cosine) return std::min(squared_chord / 2, 2.0);
  return (kind == earth ? kEarthRadius : 1) * 2 *
         std::asin(std::min(std::sqrt(squared_chord) / 2, 1.0));
}

/// A chord a little beyond the radius if `side` is 1, and a little within it if that is -1.
double chord_of(DistanceKind kind, double radius, int side) {
  check_radius(radius);
  if (kind == euclidean) return radius;
  if (radius >= distance_of(kind, 4)) return kInfinity;
  const double chord = kind == cosine
                           ? std::sqrt(2 * radius)
                           : 2 * std::sin(radius / (kind == earth ? kEarthRadius : 1) / 2);
  return chord * (1 + side * kChordSlack);
}

void to_distances(DistanceKind kind, std::span<double> squares, int threads) {
  for_large_ranges(std::ssize(squares), threads, [&](Size begin, Size end) {
    for (Size i = begin; i < end; ++i) squares[i] = distance_of(kind, squares[i]);
  });
}

/// Turns chords into distances, and drops the points that only the slack let in.
DistanceLists trimmed(DistanceKind kind, FlatNeighbors found, double radius, int threads) {
  auto [offsets, indices, distances] = std::move(found);
  to_distances(kind, span_of(distances.data(), distances.size()), threads);
  if (kind != euclidean && (distances.array() > radius).any()) {
    Size kept = 0;
    for (Size q = 1, i = 0; q < std::ssize(offsets); offsets[q++] = kept) {
      for (; i < offsets[q]; ++i) {
        indices[kept] = indices[i];
        distances[kept] = distances[i];
        kept += distances[i] <= radius ? 1 : 0;
      }
    }
    indices.conservativeResize(kept);
    distances.conservativeResize(kept);
  }
  return {std::move(offsets), std::move(indices), std::move(distances)};
}

/// Measures the lists of a MetricIndex, and orders them by distance.
DistanceLists measured(const MetricIndex& index, const PointsRef& queries, IndexLists lists,
                       const MetricOptions& options) {
  Vector distances = index.distances(queries, lists, options);
  decltype(DistanceLists::indices) indices(distances.size());
  Threads(options.threads).for_ranges(queries.rows(), 512, [&](Size begin, Size end) {
    std::vector<Neighbor> list;
    for (Size q = begin; q < end; ++q) {
      list.clear();
      for (Size i = lists.offsets[q]; i < lists.offsets[q + 1]; ++i)
        list.push_back({distances[i], lists.indices[i]});
      std::sort(list.begin(), list.end());
      for (Size i = lists.offsets[q]; const Neighbor& each : list) {
        distances[i] = each.squared_distance;
        indices[i++] = each.index;
      }
    }
  });
  return {std::move(lists.offsets), std::move(indices), std::move(distances)};
}

std::unique_ptr<MetricIndex> index_by_gaps(const auto& points, const IndexOptions& options) {
  if (options.backend != "auto" && options.backend != "box")
    refuse("Manhattan and Chebyshev distances need the backend auto or box, not {}",
           options.backend);
  if (points.rows() == 0) refuse("there are no points to search");
  return std::make_unique<MetricIndex>(points, Vector(), options.threads);
}

}  // namespace

DistanceIndex::DistanceIndex(const PointsRef& points, DistanceKind kind,
                             const IndexOptions& options)
    : kind_(kind) {
  if (is_by_gaps(kind)) {
    by_gaps_ = index_by_gaps(points, options);
  } else if (kind == euclidean) {
    index_ = make_index(points, options);
  } else {
    index_ = index_on_sphere(kind, points, options);
  }
}

DistanceIndex::DistanceIndex(const FloatPointsRef& points, DistanceKind kind,
                             const IndexOptions& options)
    : kind_(kind) {
  if (is_by_gaps(kind)) {
    by_gaps_ = index_by_gaps(points, options);
  } else if (kind == euclidean) {
    index_ = make_float_index(points, options);
  } else {
    index_ = index_on_sphere(kind, points, options);
  }
}

MetricNeighbors DistanceIndex::nearest(const PointsRef& queries, Size k, int threads,
                                       double radius) const {
  if (k < 1 || k > size()) refuse("k must be from 1 to the {} points indexed, not {}", size(), k);
  if (by_gaps_) return by_gaps_->nearest(queries, k, gap_options(kind_, threads), radius);
  auto [indices, distances] = index_->nearest_within(MappedQueries(kind_, queries, threads).rows(),
                                                     k, chord_of(kind_, radius, 1), threads);
  to_distances(kind_, span_of(distances.data(), distances.size()), threads);
  if (kind_ != euclidean && radius < kInfinity) {
    indices = (distances.array() > radius).select(kMissing.index, indices);
    distances = (distances.array() > radius).select(kInfinity, distances);
  }
  return {std::move(indices), std::move(distances)};
}

DistanceLists DistanceIndex::within(const PointsRef& queries, double radius, int threads) const {
  if (by_gaps_) {
    const MetricOptions options = gap_options(kind_, threads);
    return measured(*by_gaps_, queries, by_gaps_->within(queries, {&radius, 1}, options), options);
  }
  return trimmed(kind_,
                 index_->within_flat(MappedQueries(kind_, queries, threads).rows(),
                                     chord_of(kind_, radius, 1), threads),
                 radius, threads);
}

std::vector<Size> DistanceIndex::count_within(const PointsRef& queries, double radius,
                                              int threads) const {
  if (by_gaps_) return by_gaps_->count_within(queries, {&radius, 1}, gap_options(kind_, threads));
  const MappedQueries mapped(kind_, queries, threads);
  const double outer = chord_of(kind_, radius, 1);
  const double inner = chord_of(kind_, radius, -1);
  std::vector<Size> counts = index_->count_within(mapped.rows(), outer, threads);
  if (inner == outer) return counts;
  // Only a query with a point on the very rim needs its list.
  const std::vector<Size> sure = index_->count_within(mapped.rows(), inner, threads);
  for (Size q = 0; q < queries.rows(); ++q) {
    if (sure[q] < counts[q]) counts[q] = within(queries.middleRows(q, 1), radius, 1).indices.size();
  }
  return counts;
}

DistanceLists DistanceIndex::pairs_within(double radius, int threads) const {
  if (by_gaps_) {
    const MetricOptions options = gap_options(kind_, threads);
    return measured(*by_gaps_, by_gaps_->points(), by_gaps_->pairs_within(radius, options),
                    options);
  }
  return trimmed(kind_, index_->pairs_within(chord_of(kind_, radius, 1), threads), radius, threads);
}

}  // namespace quantree
