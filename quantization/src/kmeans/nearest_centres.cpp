// The nearest centre of each row, where its distance is not wanted. With few centres, inner
// products in float name it for nearly every row, at the speed at which the rows can be read.
//
// Let x and c be a row and a centre about the middle, and u = 2⁻²⁴. The score |c|² − 2 x·c differs
// from the squared distance by |x|², which is the same for all centres. Each of its terms passes
// through at most d + 4 roundings to float, so it is off by at most γ (|c|² + 2 |x| |c|), where γ
// is just over (d + 4) u (N. J. Higham, "Accuracy and stability of numerical algorithms",
// section 3.1). That is at most 2 γ (|x|² + |c|²). The allowance has 2.1 (d + 10) u in place of 2
// γ. The margin covers the rounding of the norms, of the allowance itself and of the definition in
// double, and kUnderflowOfScores covers underflow. Centres that it cannot separate are measured in
// double.

#include <atomic>

#include "buffer.hpp"
#include "checks.hpp"
#include "interrupt.hpp"
#include "kmeans/centre_products.hpp"
#include "labels.hpp"
#include "threads.hpp"

namespace quantree {
namespace {

constexpr float kUnderflowOfScores = 1e-30F;
/// A row with a larger squared norm could overflow its products.
constexpr float kMaxNormOfScoredRow = 1e30F;

class CentreScores {
 public:
  CentreScores(RowView table, RowView centres, const CentreProducts<float>& products)
      : table_(table),
        centres_(centres),
        norms_(products.norms().data()),
        share_(2.1F * 0x1p-24F * static_cast<float>(table.dim() + 10)) {}

  /// `scores` comes with the row's products.
  std::int32_t nearest(Size row, float norm, float* scores) {
    const Size count = centres_.count();
    float ceiling = std::numeric_limits<float>::infinity();
    for (Size i = 0; i < count; ++i) scores[i] = norms_[i] - 2 * scores[i];
    const auto norms = Eigen::ArrayXf::Map(norms_, count);
    if (norm < kMaxNormOfScoredRow) {
      ceiling = (Eigen::ArrayXf::Map(scores, count) + share_ * norms).minCoeff() +
                (2 * share_ * norm + kUnderflowOfScores);
    }
    const auto is_ruled_out = [&](Size i) { return scores[i] - share_ * norms_[i] > ceiling; };
    std::int32_t left = 0;
    std::int32_t sum = 0;
    for (std::int32_t i = 0; i < count; ++i) {
      const std::int32_t stays = is_ruled_out(i) ? 0 : 1;
      left += stays;
      sum += -stays & i;
    }
    if (left == 1) return sum;
    candidates_.clear();
    for (std::int32_t i = 0; i < count; ++i) {
      if (!is_ruled_out(i)) candidates_.push_back(i);
    }
    return nearest_candidate(row);
  }

 private:
  std::int32_t nearest_candidate(Size row) {
    const Size dim = table_.dim();
    values_.resize(dim);
    distances_.resize(candidates_.size());
    table_.copy(row, row + 1, values_.data());
    centres_.with_row(0, [&](const auto* first) {
      const auto pair = [&](Size i) {
        return std::pair(values_.data(), first + candidates_[i] * dim);
      };
      exact_distances(std::ssize(candidates_), dim, pair, distances_.data());
    });
    return candidates_[std::ranges::min_element(distances_) - distances_.begin()];
  }

  RowView table_;
  RowView centres_;
  const float* norms_;
  float share_;
  std::vector<std::int32_t> candidates_;
  std::vector<double> values_;
  std::vector<double> distances_;
};

/// Returns false if a value is out of range.
bool label_by_scores(RowView table, RowView centres, const CentreProducts<float>& products,
                     int threads, std::int32_t* cells) {
  constexpr Size kValuesPerTask = 1 << 17;
  const Size dim = table.dim();
  const Size grain = std::max(kValuesPerTask / dim, CentreProducts<float>::kRowsAtOnce);
  const auto is_in_range = [&](const auto* values) { return in_range(span_of(values, dim)); };
  std::atomic<bool> is_sound = true;
  const Threads team(table.count() > grain ? threads : 1);
  team.for_ranges(table.count(), grain, [&](Size begin, Size end) {
    InterruptCheck::run();
    CentreScores scores(table, centres, products);
    products.for_rows(table, begin, end, [&](Size row, float norm, float* values) {
      if (!(norm < kMaxNormOfScoredRow) && !table.with_row(row, is_in_range)) is_sound = false;
      cells[row] = scores.nearest(row, norm, values);
    });
  });
  return is_sound;
}

}  // namespace

template <class Row, class T>
std::optional<Eigen::VectorXi> nearest_of_few_centres(RowsOf<Row> rows, RowsOf<T> centres,
                                                      int threads) {
  constexpr Size kMinRows = 256;
  // With more centres or fewer columns, the search of an index is quicker.
  constexpr Size kMinDim = 16;
  const Size max_centres = std::min<Size>(rows.dim, std::is_same_v<Row, float> ? 64 : 96);
  if (rows.count < kMinRows || rows.dim != centres.dim || rows.dim > kMaxDim ||
      rows.dim < kMinDim || centres.count < 1 || centres.count > max_centres ||
      !in_range(centres.flat()))
    return std::nullopt;
  const CentreProducts<float> products{RowView(centres)};
  if (!products.is_in_range()) return std::nullopt;
  Eigen::VectorXi cells;
  resize_for_writing(cells, rows.count, 1);
  if (!label_by_scores(RowView(rows), RowView(centres), products, threads, cells.data()))
    return std::nullopt;
  return cells;
}

template std::optional<Eigen::VectorXi> nearest_of_few_centres(RowsOf<float>, RowsOf<float>, int);
template std::optional<Eigen::VectorXi> nearest_of_few_centres(RowsOf<float>, Rows, int);
template std::optional<Eigen::VectorXi> nearest_of_few_centres(Rows, RowsOf<float>, int);
template std::optional<Eigen::VectorXi> nearest_of_few_centres(Rows, Rows, int);

}  // namespace quantree
