#pragma once

// The centroids of cells that are given by labels, in a dense or a sparse table.

#include "assign/row_cells.hpp"

namespace quantree {

/// Moves the point of each cell that has weight to its centroid, and if `spherical` scales it to
/// length 1. A label of -1 is no cell. Equal rows have themselves as their centroid, exactly.
void move_to_centroids(const Data& table, const Eigen::VectorXi& labels, bool spherical,
                       const Threads& threads, Points& points);

/// The total weight of the rows in each of `size` cells.
Vector cell_masses(const Data& table, const Eigen::VectorXi& labels, Size size);

/// The points, each only the first time that it comes.
Points without_repeats(Points points);

/// Evaluates points whose cells are known, for the power 2.
Evaluation measure_cells(const Data& table, Points points, const RowCells& cells,
                         const Threads& threads);

}  // namespace quantree
