// The counterpart of metric-inl.hpp for any Minkowski metric, with or without periods. It returns
// the "powers" of query/norm.hpp where that returns squared distances.
//
// On a periodic axis, the gap between two coordinates is the lesser of the straight gap and the
// period minus it. If the straight gaps to a box's points lie from `near` to `far`, the periodic
// ones therefore lie from min(near, period - far) to min(far, period - near). Rounding is
// monotonic, so this also holds for the computed values.
//
// Highway includes this file once per SIMD target.
#if defined(QUANTREE_MINKOWSKI_METRIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QUANTREE_MINKOWSKI_METRIC_INL
#undef QUANTREE_MINKOWSKI_METRIC_INL
#else
#define QUANTREE_MINKOWSKI_METRIC_INL
#endif

#include "box/metric-inl.hpp"
#include "query/norm.hpp"

HWY_BEFORE_NAMESPACE();
namespace quantree::HWY_NAMESPACE {

/// What is made of the gaps on the axes: their sum for p = 1, the sum of their squares for p = 2,
/// the sum of their p-th powers for another finite p, and the largest for an infinite p.
enum class Terms { gaps, squares, powers, largest };

/// Measures from one query.
template <Terms kTerms>
class MinkowskiMetric {
 public:
  HWY_INLINE MinkowskiMetric(Norm norm, const double* query, Size dim)
      : norm_(norm), query_(query), dim_(dim) {}

  [[nodiscard]] HWY_INLINE Size dim() const { return dim_; }

  template <class T>
  [[nodiscard]] HWY_INLINE WideVec to_points(const T* block) const {
    return combine(block, kWidth, 0, [](Doubles q, const T* x) HWY_ATTR {
      const Doubles gap = hn::Abs(hn::Sub(q, load_as_doubles(x)));
      return Gaps{gap, gap};
    });
  }

  [[nodiscard]] HWY_INLINE WideVec to_boxes(const double* boxes) const {
    return combine(boxes, 2 * kWidth, -1, [](Doubles q, const double* ends) HWY_ATTR {
      return Gaps{near(q, ends), far(q, ends)};
    });
  }

  [[nodiscard]] HWY_INLINE WideVec to_far_corners(const double* boxes) const {
    return combine(boxes, 2 * kWidth, 1, [](Doubles q, const double* ends) HWY_ATTR {
      return Gaps{far(q, ends), near(q, ends)};
    });
  }

 private:
  struct Gaps {
    Doubles straight;
    /// The gap that is subtracted from the period, for the way round the other side.
    Doubles around;
  };

  static HWY_INLINE Doubles near(Doubles q, const double* ends) {
    const Tag<double> tag;
    return hn::Abs(
        hn::Sub(q, hn::Min(hn::Max(q, hn::Load(tag, ends)), hn::Load(tag, ends + kWidth))));
  }
  static HWY_INLINE Doubles far(Doubles q, const double* ends) {
    const Tag<double> tag;
    return hn::Max(hn::Sub(q, hn::Load(tag, ends)), hn::Sub(hn::Load(tag, ends + kWidth), q));
  }

  /// Raises the gaps to the power p. std::pow may be out by an ulp, and so reverse an order. So a
  /// lower bound (`side` = -1) is lowered and an upper bound (1) is raised. A distance has `side` =
  /// 0.
  [[nodiscard]] HWY_NOINLINE Doubles powers_of(Doubles gaps, double side) const {
    alignas(64) std::array<double, kStep> lanes{};
    hn::Store(gaps, Tag<double>(), lanes.data());
    for (double& x : lanes) x = std::pow(x, norm_.p) * (1 + side * 0x1p-50) + side * 0x1p-1020;
    return hn::Load(Tag<double>(), lanes.data());
  }

  template <class T, class Measure>
  HWY_INLINE WideVec combine(const T* values, Size stride, double side,
                             const Measure& measure) const {
    const Tag<double> tag;
    WideVec totals;
    for (Doubles& total : totals) total = hn::Zero(tag);
    for (Size j = 0; j < dim_; ++j, values += stride) {
      for (Size v = 0; v < kWidth / kStep; ++v) {
        const Gaps gaps = measure(hn::Set(tag, query_[j]), values + v * kStep);
        Doubles term = gaps.straight;
        // The absolute value serves only to keep an unused lane at plus infinity.
        if (norm_.periods != nullptr)
          term = hn::Min(term, hn::Abs(hn::Sub(hn::Set(tag, norm_.periods[j]), gaps.around)));
        if constexpr (kTerms == Terms::squares) term = hn::Mul(term, term);
        if constexpr (kTerms == Terms::powers) term = powers_of(term, side);
        totals[v] = kTerms == Terms::largest ? hn::Max(totals[v], term) : hn::Add(totals[v], term);
      }
    }
    return totals;
  }

  Norm norm_;
  const double* query_;
  Size dim_;
};

template <Terms kTerms>
struct MakeMinkowski {
  Norm norm;
  HWY_INLINE MinkowskiMetric<kTerms> operator()(const double* query, Size dim) const {
    return {norm, query, dim};
  }
};

/// Calls body(make_metric) with the factory whose metrics are specialised for the norm's p.
template <class Body>
void with_metric(Norm norm, const Body& body) {
  if (norm.p == 1) return body(MakeMinkowski<Terms::gaps>{norm});
  if (norm.p == 2) return body(MakeMinkowski<Terms::squares>{norm});
  if (std::isinf(norm.p)) return body(MakeMinkowski<Terms::largest>{norm});
  body(MakeMinkowski<Terms::powers>{norm});
}

}  // namespace quantree::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
