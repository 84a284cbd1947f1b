// k-means on the line, where cells are intervals and the global optimum can be found.

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>

#include "engine/optimizer.hpp"
#include "methods/exact/cuts.hpp"
#include "methods/exact/weighted_line.hpp"
#include "sources/row_view.hpp"
#include "sources/subsets.hpp"

namespace quantree {
namespace {

/// A value, its moments and the work of cut_with_penalty.
constexpr double kBytesPerValue = 104;

/// The distinct values that have weight, rising.
std::vector<Atom> atoms_of(const Data& data, const Threads& threads) {
  const std::optional<Data> merged = merge_equal_rows(data);
  const RowView table(merged ? *merged : data);
  check_memory(kBytesPerValue * static_cast<double>(table.count()), "the method exact");
  std::vector<Atom> atoms;
  atoms.reserve(table.count());
  for (Size row = 0; row < table.count(); ++row) {
    if (table.weight(row) > 0) atoms.push_back({table.at(row, 0), table.weight(row)});
  }
  const auto lower = [](const Atom& a, const Atom& b) { return a.value < b.value; };
  const std::function<void(std::span<Atom>, int)> sort = [&](std::span<Atom> part, int depth) {
    if (depth == 0 || part.size() < 4096)
      return boost::sort::pdqsort_branchless(part.begin(), part.end(), lower);
    std::array<double, 31> sample{};
    for (std::size_t i = 0; i < sample.size(); ++i)
      sample[i] = part[i * part.size() / sample.size()].value;
    std::ranges::sort(sample);
    std::size_t below = 0;
    for (Atom& atom : part) {
      std::swap(atom, part[below]);
      below += part[below].value < sample[sample.size() / 2] ? 1 : 0;
    }
    threads.for_each(2, [&](Size half) {
      sort(half == 0 ? part.first(below) : part.subspan(below), depth - 1);
    });
  };
  sort(atoms, 5);  // The same cuts on any number of threads, so that equal values keep one order.
  Size kept = 0;
  for (const Atom& atom : std::span(atoms).subspan(1)) {
    if (atom.value == atoms[kept].value) {
      atoms[kept].weight += atom.weight;
    } else {
      atoms[++kept] = atom;
    }
  }
  atoms.resize(kept + 1);
  return atoms;
}

double centroid(std::span<const Atom> atoms) {
  const Atom heaviest = std::ranges::max(atoms, {}, &Atom::weight);
  double mass = 0;
  double offset = 0;
  for (const auto [value, weight] : atoms) {
    mass += weight;
    offset += weight * (value - heaviest.value);
  }
  return heaviest.value + offset / mass;
}

class Exact final : public Optimizer {
 public:
  using Optimizer::Optimizer;

  Points begin() override { return {}; }

  Outcome step(Standing& now) override {
    const std::vector<Atom> atoms =
        atoms_of(*problem_.source.offered_rows(), problem_.assigner.threads());
    const Size size = std::min(problem_.options.size, std::ssize(atoms));
    std::vector<Size> cuts;
    if (size < std::ssize(atoms)) {
      const WeightedLine line(atoms, problem_.assigner.threads());
      const std::vector<Size> places = line.places_for(size);
      cuts = best_cuts(line.moments_at(places), size);
      for (Size& cut : cuts) cut = places[cut];
    }
    now.points.resize(size, 1);
    for (Size i = 0; i < size; ++i)
      now.points(i, 0) = cuts.empty()
                             ? atoms[i].value
                             : centroid(std::span(atoms).subspan(cuts[i], cuts[i + 1] - cuts[i]));
    now.fraction = 1;
    return StopReason::converged;
  }

  void transfer(Archive& /*archive*/, const Standing& /*now*/) override {}
};

}  // namespace

MethodRow exact_method() {
  return {.method = Method::exact,
          .name = "exact",
          .help = "the global optimum, for data of one column",
          .suits =
              [](const Source& source, const OptimizeOptions& options) {
                return source.offered_rows() != nullptr && source.dim() == 1 && options.power == 2;
              },
          .needs = "data of one column, and power 2",
          .volunteers = [](const Source& /*source*/,
                           const OptimizeOptions& options) { return options.start.rows() == 0; },
          .make = make_optimizer<Exact>};
}

}  // namespace quantree
