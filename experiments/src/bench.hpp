#pragma once

#include "flags.hpp"
#include "requests.hpp"

namespace quantree {

/// The options of a search benchmark, besides the seed and the threads.
Flags bench_flags();

/// Times each backend on one codebook, after checking its answers against brute force, and gives a
/// record for each. Throws Error if an answer is wrong.
std::vector<Record> run_bench(const Settings& settings, const Note& note);

}  // namespace quantree
