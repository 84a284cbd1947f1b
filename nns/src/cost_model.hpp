#pragma once

#include <string_view>

#include "quantree/core/size.hpp"

namespace quantree {

/// What "auto" builds.
std::string_view cheapest_backend(Size size, Size dim, Size queries);

}  // namespace quantree
