#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <string_view>

#include "quantree/quantization/evaluate.hpp"

namespace quantree {

/// The optimisers, which docs/quantizers.md describes.
enum class Method {
  automatic,  ///< The best of the others for the source.
  anneal,     ///< Competitive learning in mini-batches, cooled slowly, then a Lloyd polish.
  lloyd,      ///< Plain Lloyd, on data or on a fixed sample.
  clvq,       ///< Competitive learning, one sample at a time.
  swap,       ///< For data: Lloyd, with moves that relocate points and single rows.
  newton,     ///< Exact, on the line with power 2, for a law that offers its density or box.
  exact,      ///< The global optimum, for data of one column with power 2.
  breathing,  ///< For sparse, wide or tiny data: adds and merges cells, and moves single rows.
};

/// How much work to do. It is counted in samples and trials, never in seconds.
enum class Effort {
  quick,
  standard,
  record,
  /// For a program that fits many tables: the best result that takes well under the work of plain
  /// k-means. On a distribution it is the same as quick.
  automatic,
};

/// How the first grid is made. Any but the first is then treated as OptimizeOptions::start is.
enum class Init {
  automatic,  ///< The method's own way.
  random,     ///< Distinct draws of the source.
  kmeans_pp,  ///< k-means++: each draw is taken with a chance in proportion to its squared error.
  splitting,  ///< From one point, by splitting the worst cells.
  lattice,    ///< A patch of a lattice, with the source's mean and spread.
};

/// The share of the way that clvq moves a point towards a sample.
enum class Schedule {
  automatic,  ///< About 1/√wins at first, and in proportion to 1/wins later.
  harmonic,   ///< a / (b + n) at the n-th draw of the run.
  wins,       ///< 1 / the point's wins, which keeps it at the mean of the samples that it has won.
  constant,
};

/// Why a run ended.
enum class StopReason {
  converged,    ///< No step lowers the distortion.
  budget,       ///< The planned samples or steps were used.
  interrupted,  ///< The callback returned false.
  time_limit,
};

/// The names that the command line and JSON use.
QUANTREE_EXPORT std::string_view name_of(Method method);
QUANTREE_EXPORT std::string_view name_of(Effort effort);
QUANTREE_EXPORT std::string_view name_of(StopReason reason);

/// Where a run stands. It is opaque: write_checkpoint stores it, and read_checkpoint brings it
/// back.
struct Checkpoint;

/// What the callback of a run is told.
struct Progress {
  /// The share of the planned work that is done. A run that converges ends before 1.
  double fraction = 0;
  /// Searches so far.
  Size searches = 0;
  /// The distortion on the latest samples, which is noisy.
  double distortion = 0;
  /// Whether the run stops after this step, whatever the callback returns.
  bool last = false;
  /// From here the run can be resumed. It is valid during the call.
  const Checkpoint& checkpoint;
};

/// Only `size` is required.
struct OptimizeOptions {
  /// The number of points, at least 1.
  Size size = 0;
  Method method = Method::automatic;
  Effort effort = Effort::standard;
  /// The p of the distortion E|X - X̂|^p, at least 1.
  double power = 2;
  /// Points to polish, or to grow from if they are fewer than `size`. Empty for none.
  Points start{};
  /// Replaces the effort's budget: the size of the fixed sample for lloyd on a distribution, and
  /// the number of draws for clvq and anneal. Must be 0 for a method that draws nothing.
  Size samples = 0;
  std::uint64_t seed = 0;
  /// The number of threads, or 0 for all. The result does not depend on it.
  int threads = 0;
  /// The built-in backend. The result does not depend on it.
  IndexOptions index{};
  /// If set, replaces `index`.
  IndexFactory index_factory{};
  /// Called after each step, on the calling thread. Return false to stop with the grid so far.
  std::function<bool(const Progress&)> callback{};
  /// Seconds after which the run stops with the grid so far, which is then measured briefly. A run
  /// that this stops is not reproducible.
  double time_limit = std::numeric_limits<double>::infinity();
  /// Goes on from a checkpoint, to the same bytes as an unbroken run. One of another problem is
  /// refused.
  std::shared_ptr<const Checkpoint> resume{};
  /// Whether anneal fits its schedule to `time_limit`, and so ends cold. It then takes as many
  /// draws as there is time for, up to `samples`, or to the budget of a record unless the effort is
  /// quick. By default it does so unless there is a callback, which may be saving the run to resume
  /// it.
  std::optional<bool> fit_to_time_limit{};
  /// The two rules of Lloyd's loop, by name: which cell a sample goes to, and where the point of a
  /// cell goes. If they are empty, they are "nearest", and "mean" for the power 2 or "p-centre" for
  /// another. Only lloyd takes other rules than these, so Method::automatic then chooses it.
  std::string assignment{};
  std::string update{};
  /// Does not go with `start`.
  Init init = Init::automatic;
  /// Only for clvq, so Method::automatic then chooses it. `step` is {a, b} for harmonic, by default
  /// 16 and 32 times the size, or the one value for constant, by default 0.01.
  Schedule schedule = Schedule::automatic;
  std::vector<double> step{};
  /// Asks for the least distortion at this entropy, in bits for each vector, on at most `size`
  /// points. The grid then has penalties. It needs the power 2, and the method lloyd or automatic.
  std::optional<double> entropy{};
  /// Whether to fill Summary::trace. That holds up to about a hundred copies of the grid, and does
  /// not change the result.
  bool trace = false;
  /// Cosine k-means, for data. Rows count by their direction, the points have length 1, and the
  /// distortion is the mean of 1 − cos. A row of zeros counts for nothing, and is given cell 0.
  bool spherical = false;
  /// For data, the fewest and the most rows that a cell may have, or 0 for no limit. The result is
  /// measured with the best cells that the limits allow, which need not be the nearest.
  Size min_size = 0;
  Size max_size = 0;
};

/// A run after one of its steps. Step 0 is its first grid.
struct TracePoint {
  Size step = 0;
  /// Since the run began, or was resumed. Measuring is not counted.
  Size searches = 0;
  double seconds = 0;
  /// On a sample that the run never sees, which is the same for every method with this seed. It is
  /// exact where there are exact integrals, and data is measured on its own rows.
  double distortion = 0;
  Points points{};
  Vector penalties{};
};

/// What a run did, with the settings that it really used.
struct Summary {
  Method method = Method::automatic;
  /// The backend of the last index, or "none" for newton.
  std::string backend{};
  /// The budget in the sense of OptimizeOptions::samples; 0 if nothing was drawn.
  Size samples = 0;
  int threads = 0;
  /// As in Evaluation: measured on fresh draws, or on every row of data.
  double distortion = 0;
  double standard_error = 0;
  double sse = 0;
  StopReason stop_reason = StopReason::budget;
  double seconds = 0;
  /// The part of `seconds` spent building, refitting and querying indexes.
  double search_seconds = 0;
  /// The queries that the run made.
  Size searches = 0;
  /// One sentence for each thing the user should know, such as a grid smaller than asked for.
  std::vector<std::string> warnings{};
  /// As in Evaluation, and nothing if the variance is infinite.
  std::optional<double> snr_db{};
  /// If OptimizeOptions::trace is set: each of the first 20 steps, then fewer, and the final grid.
  std::vector<TracePoint> trace{};
};

/// The grid has all its statistics, measured with the distortion of the summary.
struct Result {
  Grid grid;
  Summary summary;
};

/// Finds options.size points that stand for `source`. The same options give the same bytes on any
/// backend, thread count and instruction set. Throws InputError for a bad option, a method that
/// does not suit the source, or a distortion too large for a double. What the callback, the source
/// or the index throws passes through.
QUANTREE_EXPORT Result optimize(const Source& source, const OptimizeOptions& options);

}  // namespace quantree
