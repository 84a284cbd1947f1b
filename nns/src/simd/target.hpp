#pragma once

#include <string>

namespace quantree {

/// Highway's name for the instruction set that the kernels use on this processor.
std::string simd_target();

}  // namespace quantree
