#pragma once

#include <cmath>
#include <optional>

#include "checks.hpp"
#include "quantree/quantization/source.hpp"

namespace quantree {

inline double weight_of(const Data& data, Size row) {
  return data.weights().size() > 0 ? data.weights()[row] : 1;
}

inline double total_weight(const Data& data) {
  return data.weights().size() > 0 ? data.weights().sum() : static_cast<double>(data.size());
}

/// A table that owns these values.
template <class T>
Data table_of(std::vector<T> values, Size dim, const std::vector<double>& weights) {
  // A sum of weights may exceed the limit on a single weight. Only their ratios matter, so they are
  // then scaled down by a power of two.
  Vector scaled = Vector::Map(weights.data(), std::ssize(weights));
  if (scaled.maxCoeff() > kMaxCoordinate)
    scaled *= std::ldexp(1, std::ilogb(kMaxCoordinate / scaled.maxCoeff()));
  const auto owner = std::make_shared<const std::vector<T>>(std::move(values));
  return Data::view(std::span<const T>(*owner), dim, std::move(scaled), owner);
}

/// Returns the distinct rows of positive weight, each with the total weight of its duplicates.
/// Returns nothing if the table would not shrink enough to be worth copying.
std::optional<Data> merge_equal_rows(const Data& data);

}  // namespace quantree
