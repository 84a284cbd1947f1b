#pragma once

#include "codebook.hpp"

namespace quantree {

/// Draws are split into this many independent replicates, whose spread gives the standard error.
constexpr Size kReplicates = 32;

/// Evaluates the points of `codebook` on every row of data, or else on `samples` fresh draws.
Evaluation measure(Codebook& codebook, const Source& source, Size samples, double power,
                   std::uint64_t seed);

void check_no_overflow(double sum);
void check_power(double power);

}  // namespace quantree
