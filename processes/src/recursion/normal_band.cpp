// The normal density and distribution function at many edges, where a recursion spends most of its
// time. Highway compiles this once for each instruction set. No lane depends on another, so all
// give the same bytes.
//
// The tail is the density times Mills's ratio, which is nearly a polynomial in z / (z + c) (M. M.
// Shepherd and J. G. Laframboise, "Chebyshev approximation of (1 + 2x) exp(x²) erfc x in 0 ≤ x <
// ∞", Mathematics of Computation 36, 1981). It is right to about 1e-14.

#include "recursion/normal_band.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "recursion/normal_band.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#ifndef QUANTREE_NORMAL_SERIES
#define QUANTREE_NORMAL_SERIES
namespace quantree {
namespace {

/// The most doubles that a vector holds.
constexpr Size kScoresPerVector = 8;

struct NormalSeries {
  static constexpr double kHighestScore = 9;
  /// Mills's ratio is a polynomial in s = kScale · z / (z + kPole) − 1, which runs from −1 to 1.
  static constexpr double kPole = 5;
  static constexpr double kScale = 2 * (kHighestScore + kPole) / kHighestScore;
  static constexpr int kTerms = 16;

  std::array<double, kTerms> mills{};
  /// Taylor's series of exp(x) / √(2π).
  std::array<double, 12> exponential{};

  /// Interpolates at Chebyshev's extreme points. They include z = 0, so Φ has no jump there.
  NormalSeries() {
    Eigen::MatrixXd powers(kTerms, kTerms);
    Vector ratios(kTerms);
    for (int k = 0; k < kTerms; ++k) {
      const double s = std::cos(std::numbers::pi * k / (kTerms - 1));
      const double z = kPole * (s + 1) / (kScale - s - 1);
      ratios[k] = std::erfc(z / std::numbers::sqrt2) / 2 / normal_density(z);
      for (int j = 0; j < kTerms; ++j) powers(k, j) = std::pow(s, j);
    }
    Vector::Map(mills.data(), kTerms) = powers.partialPivLu().solve(ratios);
    exponential[0] = normal_density(0);
    for (std::size_t k = 1; k < exponential.size(); ++k)
      exponential[k] = exponential[k - 1] / static_cast<double>(k);
  }
};

}  // namespace
}  // namespace quantree
#endif

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Scores = hn::CappedTag<double, kScoresPerVector>;

/// Horner's rule in x², on the even and the odd terms side by side.
template <std::size_t N>
HWY_INLINE hn::Vec<Scores> polynomial_at(const std::array<double, N>& terms, hn::Vec<Scores> x) {
  const Scores tag;
  const auto square = hn::Mul(x, x);
  auto even = hn::Set(tag, terms[N - 2]);
  auto odd = hn::Set(tag, terms[N - 1]);
  for (std::size_t k = N - 2; k > 0; k -= 2) {
    even = hn::Add(hn::Mul(even, square), hn::Set(tag, terms[k - 2]));
    odd = hn::Add(hn::Mul(odd, square), hn::Set(tag, terms[k - 1]));
  }
  return hn::Add(even, hn::Mul(odd, x));
}

HWY_INLINE hn::Vec<Scores> density_at(const NormalSeries& series, hn::Vec<Scores> z) {
  const Scores tag;
  // Adding this rounds to a whole number k, and leaves the exponent of 2^k in the lowest bits.
  const auto rounder = hn::Set(tag, 0x1.8p52 + 1023);
  const auto exponent = hn::Mul(hn::Mul(z, z), hn::Set(tag, -std::numbers::log2e / 2));
  const auto whole = hn::Add(exponent, rounder);
  const auto rest =
      hn::Mul(hn::Sub(exponent, hn::Sub(whole, rounder)), hn::Set(tag, std::numbers::ln2));
  const auto power = hn::ShiftLeft<52>(hn::BitCast(hn::RebindToUnsigned<Scores>(), whole));
  return hn::Mul(polynomial_at(series.exponential, rest), hn::BitCast(tag, power));
}

}  // namespace

void evaluate_bounds(const NormalSeries& series, const double* edges, NormalBand::Bounds& bounds) {
  const Scores tag;
  const Size count = bounds.cells - 1;
  const double mean = bounds.law.mean;
  const double inverse = 1 / bounds.law.deviation;
  double* HWY_RESTRICT scores = bounds.scores.data() + 1;
  double* HWY_RESTRICT shares = bounds.shares.data() + 1;
  double* HWY_RESTRICT densities = bounds.densities.data() + 1;
  for (Size j = 0; j < count; ++j) scores[j] = (edges[j] - mean) * inverse;
  for (Size j = 0; j < count; j += static_cast<Size>(hn::Lanes(tag))) {
    // Rounding can put an edge of a very narrow law farther out than its reach.
    const auto score = hn::LoadU(tag, scores + j);
    const auto z = hn::Min(hn::Abs(score), hn::Set(tag, NormalSeries::kHighestScore));
    const auto s = hn::Sub(hn::Div(hn::Mul(z, hn::Set(tag, NormalSeries::kScale)),
                                   hn::Add(z, hn::Set(tag, NormalSeries::kPole))),
                           hn::Set(tag, 1.0));
    const auto density = density_at(series, z);
    const auto tail = hn::Mul(density, polynomial_at(series.mills, s));
    hn::StoreU(hn::CopySign(z, score), tag, scores + j);
    hn::StoreU(hn::CopySign(hn::Sub(hn::Set(tag, 0.5), tail), score), tag, shares + j);
    hn::StoreU(density, tag, densities + j);
  }
}

void sum_moments(const NormalBand::Bounds& bounds, double weight, const NormalBand::Sums& sums) {
  const double mean = bounds.law.mean;
  const double deviation = bounds.law.deviation;
  const double height = bounds.cells > 1 ? weight / deviation : 0;
  const Size cells = bounds.cells;
  const double* z = bounds.scores.data();
  const double* shares = bounds.shares.data();
  const double* densities = bounds.densities.data();
  const auto add = [&](auto tag, Size j) HWY_ATTR {
    const auto at = [&](const double* values) HWY_ATTR { return hn::LoadU(tag, values + j); };
    const auto add_to = [&](double* totals, double factor, auto terms) HWY_ATTR {
      hn::StoreU(at(totals) + hn::Set(tag, factor) * terms, tag, totals + j);
    };
    const auto mass = hn::Max(at(shares + 1) - at(shares), hn::Zero(tag));
    const auto first = hn::Set(tag, deviation) * (at(densities) - at(densities + 1));
    const auto second = hn::Set(tag, deviation * deviation) *
                        (mass + at(z) * at(densities) - at(z + 1) * at(densities + 1));
    const auto offset = hn::Set(tag, mean) - at(sums.origins);
    const auto shifted = first + offset * mass;
    add_to(sums.masses, weight, mass);
    add_to(sums.firsts, weight, shifted);
    add_to(sums.seconds, weight, second + offset * (first + shifted));
    add_to(sums.densities, height, at(densities + 1));
  };
  constexpr auto kStride = static_cast<Size>(hn::MaxLanes(Scores()));
  Size j = 0;
  for (; j + kStride <= cells; j += kStride) add(Scores(), j);
  for (; j < cells; ++j) add(hn::CappedTag<double, 1>(), j);
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace quantree {

HWY_EXPORT(evaluate_bounds);
HWY_EXPORT(sum_moments);

void NormalBand::cut(const Normal& law, std::span<const double> edges) {
  static const NormalSeries series;
  const std::size_t last = edges.size() + 1;
  bounds_.law = law;
  bounds_.cells = static_cast<Size>(last);
  if (bounds_.scores.size() < last + kScoresPerVector) {
    for (auto* values : {&bounds_.scores, &bounds_.shares, &bounds_.densities})
      values->resize(2 * last + kScoresPerVector);
    bounds_.shares[0] = -0.5;
  }
  if (!edges.empty()) HWY_DYNAMIC_DISPATCH(evaluate_bounds)(series, edges.data(), bounds_);
  bounds_.scores[last] = 0;
  bounds_.shares[last] = 0.5;
  bounds_.densities[last] = 0;
}

void NormalBand::write_masses(double weight, double* masses) const {
  for (Size j = 0; j < bounds_.cells; ++j)
    masses[j] = weight * std::max(bounds_.shares[j + 1] - bounds_.shares[j], 0.0);
}

void NormalBand::add_moments(double weight, const Sums& sums) const {
  HWY_DYNAMIC_DISPATCH(sum_moments)(bounds_, weight, sums);
}

}  // namespace quantree
#endif
