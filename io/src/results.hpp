#pragma once

#include <filesystem>

#include "quantree/nns/index.hpp"

namespace quantree {

/// The indices as .npy if the name ends so, and otherwise CSV with a row for each neighbour.
void write_neighbors(const Neighbors& found, const std::filesystem::path& path);

/// CSV with a row for each neighbour.
void write_neighbors(const NeighborLists& found, const std::filesystem::path& path);

/// The cell of each row: .npy if the name ends so, and otherwise CSV.
void write_labels(std::span<const std::int32_t> labels, const std::filesystem::path& path);

}  // namespace quantree
