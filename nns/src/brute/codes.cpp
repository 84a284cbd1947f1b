// Chooses the frame of codes.hpp, and makes room for codes. encode.cpp fills them.

#include "brute/codes.hpp"

#include <array>
#include <cmath>

#include "query/point_store.hpp"

namespace quantree::brute {
namespace {

double median_of(double a, double b, double c) {
  return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

}  // namespace

// The centre is a median of medians of three, in each coordinate. A few outliers do not move it,
// and it takes no branch.
CodeFrame::CodeFrame(AnyRows points) : centre(ceil_div(points.dim, kBlock) * kBlock) {
  constexpr Size kSample = 27;
  std::array<double, kSample / 3> extents{};
  points.visit([&]<class T>(RowsOf<T> rows) {
    std::array<const T*, kSample> sample{};
    for (Size i = 0; i < kSample; ++i) sample[i] = rows[spread_place(i, kSample, rows.count)];
    for (Size j = 0; j < rows.dim; ++j) {
      const auto of_three = [&](Size i) {
        return median_of(sample[i][j], sample[i + 9][j], sample[i + 18][j]);
      };
      const auto of_nine = [&](Size i) {
        return median_of(of_three(i), of_three(i + 3), of_three(i + 6));
      };
      centre[j] = median_of(of_nine(0), of_nine(1), of_nine(2));
      for (Size i = 0; i < std::ssize(extents); ++i)
        extents[i] = std::max(extents[i], std::abs(sample[3 * i][j] - centre[j]));
    }
  });
  std::ranges::sort(extents);
  const Size zeros = std::ranges::count(extents, 0);
  if (zeros == std::ssize(extents)) return;
  // The exponent is capped, so that no coordinate overflows in the frame.
  scale = std::ldexp(1, -std::max(std::ilogb(extents[(zeros + extents.size()) / 2]), -500));
}

Codes::Codes(Size capacity, Size dim, CodeWidth width) : pairs(ceil_div(dim, 2)) {
  const Size rows = ceil_div(capacity, kTileRows) * kTileRows;
  const bool is_fine = width == CodeWidth::fine_16_bits;
  const Size integer_bytes = (is_fine ? 4 : 2) * pairs * rows;
  memory = Buffer<std::byte>(integer_bytes + 4 * (3 * rows + rows / kTileRows));
  if (is_fine) {
    fine = reinterpret_cast<std::int16_t*>(memory.data());
  } else {
    coarse = reinterpret_cast<std::int8_t*>(memory.data());
  }
  squared_lengths = reinterpret_cast<float*>(&memory[integer_bytes]);
  steps = squared_lengths + rows;
  errors = steps + rows;
  tile_errors = errors + rows;
}

}  // namespace quantree::brute
