#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <vector>

namespace quantree {

/// Storage that any SIMD target can load from.
template <class T>
using AlignedVector = std::vector<T, boost::alignment::aligned_allocator<T, 64>>;

}  // namespace quantree
