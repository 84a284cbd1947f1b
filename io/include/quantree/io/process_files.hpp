#pragma once

#include <filesystem>

#include "quantree/quantization/chain.hpp"
#include "quantree/quantization/paths.hpp"

namespace quantree {

/// Writes CSV: the header `weight` and the times, then a row for each path. The file appears whole
/// or not at all. Throws InputError if it cannot be created, and Error if writing fails.
QUANTREE_EXPORT void write_paths(const Paths& paths, const std::filesystem::path& path);

/// Writes grid_K.csv for each date, chain_dates.csv and transitions.csv into `folder`, which is
/// made if need be. They replace an earlier chain there, and only once all are written. Throws as
/// write_paths does, and InputError if some other file has one of these names, or another run is
/// using the folder.
QUANTREE_EXPORT void write_chain(const Chain& chain, const std::filesystem::path& folder);

/// Reads such a folder. The chain's process has a start, but no step. A folder of release 0.2 does
/// not say its times, which are then evenly spaced up to `horizon`, by default 1. Throws InputError
/// if a file is missing or the files do not fit together.
QUANTREE_EXPORT Chain read_chain(const std::filesystem::path& folder,
                                 std::optional<double> horizon = {});

}  // namespace quantree
