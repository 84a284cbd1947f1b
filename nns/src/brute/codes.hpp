#pragma once

// Rows rounded to short integers, which is the form in which "brute" compares them. A processor
// multiplies 16-bit integers up to twice as fast as floats, and makes no error in summing them.
//
// A row x is first centred and scaled by a CodeFrame. It is then rounded to x̂ = step · X, where X
// is a vector of integers and each row has a step of its own, so that an outlier costs the others
// no precision. The row's `error` is at least |x - x̂|. By the triangle inequality, the distance
// between two rows is then within the sum of their errors of the distance between their codes.

#include <vector>

#include "buffer.hpp"
#include "simd/any_rows.hpp"
#include "simd/blocks.hpp"

namespace quantree::brute {

/// The change of coordinates x ↦ (x - centre) · scale, which brings a typical row near length 1.
/// It comes from a sample, and so takes no pass over the points. A poor one costs only time.
struct CodeFrame {
  explicit CodeFrame(AnyRows points);

  /// Zeros pad it to whole blocks.
  std::vector<double> centre;
  double scale = 1;  ///< A power of two, so scaling adds no error.
};

/// Products are summed in 32 bits over a slab of this many pairs of coordinates. The slabs of a
/// longer row are added in float.
constexpr Size kSlabPairs = 512;
/// Codes are padded to a multiple of this many rows.
constexpr Size kTileRows = 2 * kBlock;

/// A bound on the error of |x̂|² + |ŷ|² - 2 x̂·ŷ in float, as a share of |x̂|² + |ŷ|².
///
/// Let u = 2^-24, and let there be s slabs. The integer sums are exact. Converting and adding them
/// costs s·u, and the factors that follow cost at most 3u, both on the squared lengths and on
/// 2|x̂·ŷ| ≤ |x̂|² + |ŷ|². The two last additions cost u each, on at most twice that sum. The total
/// is (2s + 10)·u, and the rest covers the terms in u².
constexpr float float_tolerance(Size dim) {
  return static_cast<float>(2 * ceil_div(dim, 2 * kSlabPairs) + 16) * 0x1p-24F;
}

/// Coarse codes are half as large, which suits a scan that waits for memory, but their errors are
/// up to 256 times as large.
enum class CodeWidth : std::uint8_t { coarse_8_bits, fine_16_bits };

struct Codes {
  /// Makes room for `capacity` rows.
  Codes(Size capacity, Size dim, CodeWidth width);

  /// Rounds `rows`, and stores them from place `first` on, which must be a multiple of kTileRows.
  void encode(const CodeFrame& frame, AnyRows rows, Size first = 0) const;

  /// The offset of the first two integers of a row. A block of kBlock rows holds their first two
  /// coordinates side by side, then their next two, and so on.
  [[nodiscard]] Size offset_of(Size row) const { return 2 * block_offset(row, pairs); }

  /// Half of the dimension, rounded up.
  Size pairs;
  /// Only the array of the chosen width is there.
  std::int8_t* coarse = nullptr;
  std::int16_t* fine = nullptr;
  /// |x̂|², lowered by its share of the float_tolerance. It is infinite for the padding.
  float* squared_lengths;
  /// A row that is too long for float has the step 0, and an infinite error.
  float* steps;
  float* errors;
  /// The largest error in each kTileRows rows.
  float* tile_errors;
  /// Holds all the arrays. A single query would feel an allocation for each.
  Buffer<std::byte> memory;
};

}  // namespace quantree::brute
