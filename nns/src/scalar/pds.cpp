// The backend "pds": partial distance search. It goes through all the points, and abandons the sum
// for a point once it exceeds the best squared distance so far. S. Corlay describes it among the
// classical methods in "A fast nearest neighbor search algorithm based on vector quantization"
// (2011). The loop is QueryState::scan, which the scalar trees also use for their leaves.

#include "backend_table.hpp"
#include "scalar/scalar_index.hpp"

namespace quantree {
namespace {

class Pds final : public ScalarIndex<Pds, 4> {
 public:
  explicit Pds(const SharedPoints& source) : ScalarIndex(source) {}

  [[nodiscard]] std::string name() const override { return "pds"; }
  static Size scratch_size() { return 0; }

  template <class QueryState>
  void search(QueryState& state) const {
    state.scan(points().data(), size(), [](Size i) { return static_cast<std::int32_t>(i); });
  }
};

}  // namespace

BackendRow pds_backend() {
  return {
      "pds", "partial distance search",
      [](const SharedPoints& points, const IndexOptions& /*options*/) -> std::unique_ptr<Index> {
        return std::make_unique<Pds>(points);
      }};
}

}  // namespace quantree
