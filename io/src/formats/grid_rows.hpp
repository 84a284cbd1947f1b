#pragma once

// A grid as rows of weight, coordinates, local_l2 and perhaps local_l1, which two formats share.

#include "formats.hpp"

namespace quantree {

/// The values of a table with its weights, if they were taken out, put back in front. It may use
/// `storage`.
const Points& with_weights(const Table& table, Points& storage);

Grid grid_from_rows(const PointsRef& rows, Size dim, const std::filesystem::path& path);

/// Refuses to write a grid unless the statistics that the file needs are `present`.
void require_statistics(bool present, const OutputFile& file);

void write_grid_rows(OutputFile& file, const Grid& grid, std::string_view separator);

}  // namespace quantree
