// The kernel of Projection::apply. The lanes of a vector hold axes, and several rows are summed at
// once, so that each load of the weights serves them all.

#include "projected/projection.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projected/project.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

using projected::Projection;

constexpr Size kRowsAtOnce = 8;

template <class T>
void project_all(const Projection& projection, RowsOf<T> rows, double* projections) {
  const Tag<double> tag;
  const Size dim = rows.dim;
  const Size axes = projection.axes;
  thread_local std::vector<double> kept;
  double* centred = at_least(kept, kRowsAtOnce * dim);
  for (Size first = 0; first < rows.count; first += kRowsAtOnce) {
    const Size count = std::min(kRowsAtOnce, rows.count - first);
    for (Size i = 0; i < count; ++i) {
      const T* row = rows[first + i];
      const double* centre = projection.centre.data();
      for (Size j = 0; j < dim; ++j) centred[i * dim + j] = row[j] - centre[j];
    }
    std::fill(centred + count * dim, centred + kRowsAtOnce * dim, 0);
    alignas(64) std::array<double, kRowsAtOnce * Projection::kMaxAxes> results;  // NOLINT(*-init)
    for (Size axis = 0; axis < axes; axis += kLanes<double>) {
      std::array<Vec<double>, kRowsAtOnce> sums;
      sums.fill(hn::Zero(tag));
      for (Size j = 0; j < dim; ++j) {
        const auto weights = hn::Load(tag, &projection.weights[j * Projection::kMaxAxes + axis]);
#pragma GCC unroll 8
        for (Size i = 0; i < kRowsAtOnce; ++i)
          sums[i] = hn::MulAdd(hn::Set(tag, centred[i * dim + j]), weights, sums[i]);
      }
#pragma GCC unroll 8
      for (Size i = 0; i < kRowsAtOnce; ++i)
        hn::Store(sums[i], tag, &results[i * Projection::kMaxAxes + axis]);
    }
    for (Size i = 0; i < count; ++i)
      std::copy_n(&results[i * Projection::kMaxAxes], axes, projections + (first + i) * axes);
  }
}

}  // namespace

void project_rows(const Projection& projection, AnyRows rows, double* projections) {
  rows.visit([&](auto typed) { project_all(projection, typed, projections); });
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(project_rows);

void projected::Projection::apply(AnyRows rows, double* projections) const {
  HWY_DYNAMIC_DISPATCH(project_rows)(*this, rows, projections);
}

}  // namespace quantree
#endif
