#pragma once

#include <cstdint>

#include "aligned_vector.hpp"
#include "rows.hpp"

namespace quantree {

/// Exact search of a handful of sites that keep moving, by points that stay. An index would spend
/// longer on its build than this does on every distance.
class SmallScan {
 public:
  void load(Rows points);
  void assign(Rows sites);

  [[nodiscard]] const std::int32_t* cells() const { return cells_.data(); }
  [[nodiscard]] const double* squared_distances() const { return distances_.data(); }

 private:
  AlignedVector<double> blocks_;
  AlignedVector<std::int32_t> cells_;
  AlignedVector<double> distances_;
};

}  // namespace quantree
