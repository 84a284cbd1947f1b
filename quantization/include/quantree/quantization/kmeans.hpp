#pragma once

// k-means on a table, for those who want centres and labels rather than a grid.

#include "quantree/quantization/optimize.hpp"

namespace quantree {

struct Clustering {
  /// They are fewer than were asked for if the table has too few distinct rows. For a table of
  /// floats, they are rounded to float.
  Points centres;
  /// The cell of each row: the nearest centre, unless limits on the sizes forbid that.
  Eigen::VectorXi labels;
  /// The weighted sum of the squared distances, or for cosine k-means of 1 − cos.
  double inertia = 0;
  /// The plain iterations that were made. An optimiser counts as one.
  Size iterations = 1;
  std::vector<std::string> warnings{};
};

/// optimize(), with labels. The quickest is `kmeans(data, {.size = n, .effort =
/// Effort::automatic})`.
QUANTREE_EXPORT Clustering kmeans(const Data& data, const OptimizeOptions& options);

struct IterationOptions {
  Size max_iterations = 300;
  /// The iterations end once the squared moves of the centres add up to at most this share of the
  /// mean variance of the columns, or once no label changes.
  double tolerance = 1e-4;
  /// Called after each iteration with its number, from 0, and the inertia before it.
  std::function<void(Size, double)> callback{};
};

/// Lloyd's plain iterations from all of options.start, as scikit-learn makes them. A cell that is
/// left empty takes the row that is farthest from its centre. It obeys the options' metric, limits,
/// backend and threads.
QUANTREE_EXPORT Clustering plain_kmeans(const Data& data, const OptimizeOptions& options,
                                        const IterationOptions& iterations = {});

/// The distance from each row to each centre. If `spherical`, it is 1 − cos.
QUANTREE_EXPORT Points centre_distances(const Data& data, const Points& centres,
                                        bool spherical = false, int threads = 0);

struct KMeansStream;

/// k-means on rows that come in batches, in any order. It keeps a weighted sample of them, whose
/// size is set by the number of centres and not by the length of the stream.
class QUANTREE_EXPORT StreamingKMeans {
 public:
  /// The options are those of kmeans(), without limits on the sizes. A start only sets the order of
  /// the centres.
  explicit StreamingKMeans(OptimizeOptions options);
  ~StreamingKMeans();
  StreamingKMeans(StreamingKMeans&& other) noexcept;
  StreamingKMeans& operator=(StreamingKMeans&& other) noexcept;

  /// Copies what it needs of a batch, dense or sparse. Throws InputError, and changes nothing, if
  /// the batch has another dimension than those before.
  void add(const Data& batch);

  /// The centres of all the rows so far. They keep their order from call to call as far as they
  /// can, and a call changes no later result. Throws InputError before the first batch.
  [[nodiscard]] Points centres() const;

 private:
  std::unique_ptr<KMeansStream> stream_;
};

}  // namespace quantree
