#pragma once

// The limits on sizes and values, and the checks of input against them. Throughout the code, to
// "refuse" is to throw InputError. The argument `what` names the thing checked, for the message.

#include <fmt/format.h>

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "quantree/core/error.hpp"
#include "rows.hpp"

namespace quantree {

constexpr Size kMaxDim = 65536;
constexpr Size kMaxSparseDim = Size{1} << 24;
/// The limit for a distribution is lower, since it may hold a matrix of dim × dim numbers.
constexpr Size kMaxLawDim = 4096;
/// The index of a point is stored in 32 bits.
constexpr Size kMaxPoints = std::numeric_limits<std::int32_t>::max();
/// Keeps a squared distance finite in kMaxDim dimensions.
constexpr double kMaxCoordinate = 1e150;

template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> format, Args&&... args) {
  throw InputError(fmt::format(format, std::forward<Args>(args)...));
}

void check_dim(Size dim, Size most = kMaxDim);

/// Refuses a count of points outside 1..kMaxPoints, or too large for memory.
void check_size(Size size, Size dim, std::string_view what);

/// Whether every value is finite and at most kMaxCoordinate in size.
bool in_range(std::span<const double> values);
bool in_range(std::span<const float> values);

/// Refuses a coordinate that is not in_range, naming its row and column from 1.
void check_coordinates(Rows rows, std::string_view what, Size rows_before = 0);
void check_coordinates(std::span<const float> values, Size dim, std::string_view what);

/// Refuses a weight that is not from 0 to kMaxCoordinate, naming its row from 1.
void check_weights(std::span<const double> weights);

/// A warning, if the values are so small that their squares lose digits or vanish.
std::optional<std::string> underflow_warning(std::span<const double> values);

/// The message for a user when std::bad_alloc has been thrown.
std::string out_of_memory();

/// Refuses work that needs more memory than this process may use.
void check_memory(double bytes, std::string_view what);

}  // namespace quantree
