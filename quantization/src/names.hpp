#pragma once

#include <array>
#include <string_view>

namespace quantree {

/// What users call the values of Method and of Effort, in their order.
constexpr std::array<std::string_view, 6> kMethodNames{"auto", "anneal", "lloyd",
                                                       "clvq", "swap",   "newton"};
constexpr std::array<std::string_view, 3> kEffortNames{"quick", "standard", "record"};

}  // namespace quantree
