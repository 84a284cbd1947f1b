#include "sources/subsets.hpp"

#include <bit>

#include "checks.hpp"
#include "sources/row_view.hpp"

namespace quantree {
namespace {

/// Rows that are looked at first, and the share of them that must be copies for the rest to be.
constexpr Size kProbeRows = 4096;
constexpr double kLeastCopies = 0.02;
/// Merging is given up when more than this share of the rows is left. A large table's copy must be
/// small beside it; a table of at most kSmallTable values costs little either way.
constexpr double kMostLeftOfSmall = 0.9;
constexpr double kMostLeftOfLarge = 0.2;
constexpr Size kSmallTable = Size{1} << 22;

/// A hash set of rows, in the order that they were first met.
template <class T>
class DistinctRows {
 public:
  DistinctRows(const T* values, Size dim) : values_(values), dim_(dim), slots_(1024, -1) {}

  void add(Size row, double weight) {
    const T* values = values_ + row * dim_;
    const Size slot = slot_for(values);
    if (slots_[slot] >= 0) {
      weights[slots_[slot]] += weight;
      return;
    }
    slots_[slot] = static_cast<std::int32_t>(rows.size());
    rows.push_back(static_cast<std::int32_t>(row));
    weights.push_back(weight);
    distinct_.insert(distinct_.end(), values, values + dim_);
    if (3 * rows.size() < slots_.size()) return;
    slots_.assign(4 * slots_.size(), -1);
    for (std::int32_t i = 0; i < std::ssize(rows); ++i) slots_[slot_for(&distinct_[i * dim_])] = i;
  }

  /// Frees all but `rows` and `weights`.
  void close() { distinct_ = std::vector<T>(); }

  std::vector<std::int32_t> rows;
  std::vector<double> weights;

 private:
  /// The slot of an equal row, or else a free one.
  Size slot_for(const T* values) const {
    std::uint64_t hash = 0;
    for (Size j = 0; j < dim_; ++j) {
      const auto bits = std::bit_cast<std::uint64_t>(values[j] + 0.0);  // The sum turns -0 into 0.
      hash = (std::rotl(hash, 23) ^ bits ^ (bits >> 32U)) * 0x9e3779b97f4a7c15;
    }
    const auto equal = [&](const T* other) {
      bool same = true;
      for (Size j = 0; j < dim_; ++j) same &= values[j] == other[j];
      return same;
    };
    std::size_t slot = hash >> (std::countl_zero(slots_.size()) + 1);
    while (slots_[slot] >= 0 && !equal(&distinct_[slots_[slot] * dim_]))
      slot = (slot + 1) & (slots_.size() - 1);
    return static_cast<Size>(slot);
  }

  const T* values_;
  Size dim_;
  std::vector<std::int32_t> slots_;
  std::vector<T> distinct_;  ///< Together, they stay in cache.
};

template <class T>
std::optional<Data> merge_rows(const Data& data, const T* values) {
  const RowView table(data);
  const auto count = static_cast<double>(table.count());
  const Size probed = std::min(kProbeRows, table.count());
  DistinctRows<T> probe(values, table.dim());
  Random random(0);
  for (Size i = 0; i < probed; ++i) {
    // One from each stretch, so that no period of the table hides its copies.
    const Size row =
        i * table.count() / probed + static_cast<Size>(random() % (table.count() / probed));
    if (table.weight(row) > 0) probe.add(row, 0);
  }
  if (static_cast<double>(probe.rows.size()) > (1 - kLeastCopies) * static_cast<double>(probed))
    return std::nullopt;

  const double most =
      count * (table.count() * table.dim() <= kSmallTable ? kMostLeftOfSmall : kMostLeftOfLarge);
  DistinctRows<T> all(values, table.dim());
  for (Size row = 0; row < table.count(); ++row) {
    if (table.weight(row) > 0) all.add(row, table.weight(row));
    if (static_cast<double>(all.rows.size()) > most) return std::nullopt;
  }
  all.close();
  return select_rows(data, all.rows, all.weights);
}

}  // namespace

Data select_rows(const Data& data, const std::vector<std::int32_t>& rows,
                 const std::vector<double>& weights) {
  // Sums of weights may pass the limit on one. Only their ratios matter.
  Vector scaled = Vector::Map(weights.data(), std::ssize(weights));
  if (scaled.maxCoeff() > kMaxCoordinate)
    scaled *= std::ldexp(1, std::ilogb(kMaxCoordinate / scaled.maxCoeff()));
  return RowView(data).with_row(0, [&]<class T>(const T* values) {
    const auto copy = std::make_shared<std::vector<T>>();
    copy->reserve(rows.size() * data.dim());
    for (const Size row : rows)
      copy->insert(copy->end(), values + row * data.dim(), values + (row + 1) * data.dim());
    return Data::view(std::span<const T>(*copy), data.dim(), std::move(scaled), copy);
  });
}

std::optional<Data> merge_equal_rows(const Data& data) {
  return RowView(data).with_row(0, [&](const auto* values) { return merge_rows(data, values); });
}

}  // namespace quantree
