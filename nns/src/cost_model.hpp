#pragma once

#include "quantree/core/size.hpp"

namespace quantree {

/// Whether brute is faster measuring every distance in double than filtering them in float.
bool scans_in_double(Size size, Size dim, Size queries, Size k);

/// Nanoseconds for each query of a batch, by the faster of those two ways.
double brute_time(Size size, Size dim, Size queries, Size k);

}  // namespace quantree
