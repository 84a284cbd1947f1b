// The assignment rule of k-means with limits on the size of a cell. The cells of all the rows
// depend on each other, so they are found together before each pass, by transport.cpp.

#include "assign/assignment_rule.hpp"
#include "assign/transport.hpp"
#include "budget.hpp"
#include "checks.hpp"
#include "rule_tables.hpp"

namespace quantree {
namespace {

constexpr ByEffort<double> kMinGainWithinLimits{2e-4, 5e-5, 0};

class LimitedAssignment final : public AssignmentRule {
 public:
  explicit LimitedAssignment(OptimizeOptions options) : options_(std::move(options)) {}

  void prepare(const Index& index, const Stream& samples) override {
    if (samples.table == nullptr) refuse("limits on the size of a cell need data");
    found_ = assign_within_limits(*samples.table, index.points(),
                                  size_limits(options_, index.size(), samples.samples), prices_,
                                  Threads(options_.threads));
  }
  void assign(const Index& /*index*/, Size first, Rows samples, std::span<std::int32_t> cells,
              std::span<double> squared_distances) override {
    std::copy_n(&found_.cells[first], samples.count, cells.begin());
    std::copy_n(&found_.squared_distances[first], samples.count, squared_distances.begin());
  }
  [[nodiscard]] std::optional<double> min_gain() const override {
    return kMinGainWithinLimits[options_.effort];
  }
  Points* state() override { return &prices_; }

 private:
  OptimizeOptions options_;
  Points prices_;
  RowCells found_;
};

}  // namespace

AssignmentRow size_limits_row() {
  return {
      "size-limits", "the best cells that --min-size and --max-size allow; they choose this",
      [](const OptimizeOptions& options, const Data* /*table*/) -> std::unique_ptr<AssignmentRule> {
        return std::make_unique<LimitedAssignment>(options);
      }};
}

}  // namespace quantree
