#pragma once

#include "engine/assigner.hpp"

namespace quantree {

/// Draws are split into this many independent replicates, whose spread gives the standard error.
constexpr Size kReplicates = 32;

/// Evaluates the points of `assigner` on every row of data, or else on `samples` fresh draws.
/// `labels`, unless null, gets the cell of each row that this rank searches.
Evaluation measure(Assigner& assigner, const Source& source, Size samples, double power,
                   std::uint64_t seed, std::int32_t* labels = nullptr);

/// The same by exact integrals, where the source and the power allow them.
std::optional<Evaluation> measure_exactly(const Assigner& assigner, const Source& source,
                                          double power);

/// Refuses a source whose offers have another dimension than its own.
void check_offers(const Source& source);
/// Refuses a pass whose samples have no weight at all.
void check_mass(double total_weight);
void check_no_overflow(double sum);
void check_power(double power, const Source& source);

}  // namespace quantree
