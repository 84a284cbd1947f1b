#include "small_scan.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "brute/small_scan.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

/// Each lane does the arithmetic of squared_distance, so no filter is needed.
void scan_sites(const double* blocks, Rows sites, std::span<std::int32_t> cells,
                double* distances) {
  const Tag<double> tag;
  const hn::Rebind<std::int32_t, Tag<double>> words;
  with_fixed_dim<kMaxFixedDim == 0 ? 0 : 3>(sites.dim, [&](auto fixed) HWY_ATTR {
    const Size dim = dim_or<fixed()>(sites.dim);
    for (Size i = 0; i < std::ssize(cells); i += kLanes<double>) {
      const double* block = blocks + block_offset(i, dim);
      auto least = hn::Set(tag, kInf<double>);
      auto cell = hn::Zero(tag);
      auto number = cell;
      for (const double* site = sites.data; site != sites[sites.count]; site += dim) {
        auto sum = hn::Zero(tag);
        for (Size j = 0; j < dim; ++j) {
          const auto gap = hn::Sub(hn::Load(tag, block + j * kBlock), hn::Set(tag, site[j]));
          sum = j == 0 ? hn::Mul(gap, gap) : hn::Add(sum, hn::Mul(gap, gap));
        }
        cell = hn::IfThenElse(hn::Lt(sum, least), number, cell);
        least = hn::Min(least, sum);
        number = hn::Add(number, hn::Set(tag, 1));
      }
      hn::Store(hn::DemoteTo(words, cell), words, &cells[i]);
      hn::Store(least, tag, distances + i);
    }
  });
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(scan_sites);

void SmallScan::load(Rows points) {
  const Size slots = ceil_div(points.count, kBlock) * kBlock;
  cells_.resize(slots);
  distances_.resize(slots);
  blocks_.resize(slots * points.dim);
  fill_blocks(blocks_.data(), points.count, points.dim,
              [&](Size i, Size j) { return points[i][j]; });
}

void SmallScan::assign(Rows sites) {
  HWY_DYNAMIC_DISPATCH(scan_sites)(blocks_.data(), sites, cells_, distances_.data());
}

}  // namespace quantree
#endif
