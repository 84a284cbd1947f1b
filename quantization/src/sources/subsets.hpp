#pragma once

#include <cmath>
#include <optional>

#include "checks.hpp"
#include "quantree/quantization/source.hpp"

namespace quantree {

inline double weight_of(const Data& data, Size row) {
  return data.weights().size() > 0 ? data.weights()[row] : 1;
}

/// A table that owns these values.
template <class T>
Data table_of(std::vector<T> values, Size dim, const std::vector<double>& weights) {
  // Sums of weights may pass the limit on one. Only their ratios matter.
  Vector scaled = Vector::Map(weights.data(), std::ssize(weights));
  if (scaled.maxCoeff() > kMaxCoordinate)
    scaled *= std::ldexp(1, std::ilogb(kMaxCoordinate / scaled.maxCoeff()));
  const auto owner = std::make_shared<const std::vector<T>>(std::move(values));
  return Data::view(std::span<const T>(*owner), dim, std::move(scaled), owner);
}

/// The distinct rows that have weight, each with the weight of all its copies, if that makes the
/// table short enough to repay the copy.
std::optional<Data> merge_equal_rows(const Data& data);

}  // namespace quantree
