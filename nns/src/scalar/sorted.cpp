// The backend "sorted", for points on a line. A binary search places the query among the distinct
// values. The search then walks outwards, always to the nearer side, until the next value is too
// far.

#include "backend_table.hpp"
#include "scalar/scalar_index.hpp"

namespace quantree {
namespace {

class Sorted final : public ScalarIndex<Sorted, 0> {
 public:
  explicit Sorted(const SharedPoints& source) : ScalarIndex(source), rows_(size()) {
    std::vector<std::pair<double, std::int32_t>> order(size());
    for (std::int32_t i = 0; i < size(); ++i) order[i] = {points()(i, 0), i};
    std::sort(order.begin(), order.end());
    values_.reserve(size() + 2);
    starts_.reserve(size() + 2);
    values_.push_back(-kInfinity);
    starts_.push_back(0);
    for (std::int32_t i = 0; i < size(); ++i) {
      rows_[i] = order[i].second;
      if (order[i].first == values_.back()) continue;
      values_.push_back(order[i].first);
      starts_.push_back(i);
    }
    values_.push_back(kInfinity);
    starts_.push_back(static_cast<std::int32_t>(size()));
  }

  [[nodiscard]] std::string name() const override { return "sorted"; }
  static Size scratch_size() { return 0; }

  template <class QueryState>
  void search(QueryState& state) const {
    const double x = *state.query;
    Size left = 0;  // The last value below x. The search has no branch to mispredict.
    for (Size length = std::ssize(values_); length > 1; length -= length / 2) {
      left += values_[left + length / 2] < x ? length / 2 : 0;
    }
    state.count(&SearchProfile::binary_searches);
    for (Size right = left + 1;;) {
      const Size leftwards = x - values_[left] < values_[right] - x ? 1 : 0;
      const Size at = right - leftwards * (right - left);
      left -= leftwards;
      right += 1 - leftwards;
      const double distance = (x - values_[at]) * (x - values_[at]);
      state.count(&SearchProfile::distances);
      if (distance > state.collector.bound() || distance == kInfinity) return;
      // The rows of one value rise, so once the collector refuses one it would refuse the rest.
      for (Size i = starts_[at];
           state.collector.offer({distance, rows_[i]}) && ++i < starts_[at + 1];) {
      }
    }
  }

 private:
  std::vector<double> values_;        ///< Distinct and increasing, between two infinities.
  std::vector<std::int32_t> starts_;  ///< Where the rows of each value start.
  std::vector<std::int32_t> rows_;
};

}  // namespace

BackendRow sorted_backend() {
  return {
      "sorted", "binary search, on the line only",
      [](const SharedPoints& points, const IndexOptions& /*options*/) -> std::unique_ptr<Index> {
        return std::make_unique<Sorted>(points);
      },
      1};
}

}  // namespace quantree
