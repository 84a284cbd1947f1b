#pragma once

// The backends that "auto" chooses among, and first guesses at what each costs.
//
// The guesses are rough figures for Gaussian points, in nanoseconds on one core. They serve to tell
// which candidates are worth measuring, and decide by themselves only where the gap is wide. Since
// every backend gives the same answers, a wrong guess costs only time.

#include <array>

#include "backend_table.hpp"
#include "query/search.hpp"

namespace quantree::selection {

/// A tuned qtree has more Lloyd steps than a quick one, or a lookup grid.
enum class Candidate : std::uint8_t { brute, box, projected, sorted, quick_qtree, tuned_qtree };

constexpr std::array kCandidates{Candidate::brute,  Candidate::box,         Candidate::projected,
                                 Candidate::sorted, Candidate::quick_qtree, Candidate::tuned_qtree};

/// A value for each candidate.
template <class T>
struct ByCandidate : std::array<T, kCandidates.size()> {
  T& operator[](Candidate candidate) { return this->data()[static_cast<std::size_t>(candidate)]; }
  const T& operator[](Candidate candidate) const {
    return this->data()[static_cast<std::size_t>(candidate)];
  }
};

constexpr bool is_qtree(Candidate candidate) {
  return candidate == Candidate::quick_qtree || candidate == Candidate::tuned_qtree;
}

/// Calls with fewer queries than this leave vectors and packets partly empty, and so suit other
/// backends than large batches do.
constexpr Size kSmallCall = 32;
/// Up to this dimension a box tree prunes well, whatever the data.
constexpr Size kFewDims = 4;

/// Queries among `size` points, which come `batch` at a time. k is 0 if only a radius limits the
/// neighbours.
struct Workload {
  Size size;
  Size dim;
  Size k;
  Size batch;
};

/// Whether a candidate could be the fastest at all.
bool suits(Candidate candidate, const Workload& workload);

/// `queries` is how many the candidate should expect.
std::unique_ptr<Index> build(Candidate candidate, const SharedPoints& points, IndexOptions options,
                             Size queries);

double guess_build_time(Candidate candidate, Size size, Size dim);
double guess_refit_time(Candidate candidate, Size size, Size dim);

/// The time of one query.
double guess_query_time(Candidate candidate, const Workload& workload);

/// The same for a tree on the easiest points, which lie near a space of few dimensions.
double best_case_time(Candidate candidate, const Workload& workload);

}  // namespace quantree::selection
