#pragma once

#include <memory>

#include "quantree/quantization/source.hpp"
#include "threads.hpp"

namespace quantree {

/// The total weight of a cell's rows, and the weighted sum of their squared distances to its
/// centroid.
struct CellTotals {
  double mass = 0;
  double error = 0;
};

/// Holds the centroids of some cells while rows join and leave them, in the form that makes their
/// distances cheapest for one kind of table. The table must outlive it.
class CellSpace {
 public:
  virtual ~CellSpace() = default;
  [[nodiscard]] virtual std::unique_ptr<CellSpace> clone() const = 0;

  /// Writes the squared distances from a row to the centroids of the first `cells` cells, none of
  /// them empty. `results` has room for padded<double>(cells). Rounding may leave one below 0.
  /// Several threads may call it at once.
  virtual void measure(Size row, Size cells, double* results) const = 0;

  /// Adds a row to a cell, or with a negative weight takes it out. `after` are the new totals.
  virtual void add(Size row, double weight, Size cell, CellTotals after) = 0;
  /// Adds the rows of cell `from`, which have this mass, to `cell`, and empties `from`.
  virtual void absorb(Size from, double mass, Size cell, CellTotals after) = 0;
  virtual void clear(Size cell) = 0;

  /// A mean squared distance that is less than this may owe much to rounding.
  [[nodiscard]] virtual double resolution() const { return 0; }
};

/// Centroids as coordinates, which suits few dimensions. There is room for `capacity` cells.
std::unique_ptr<CellSpace> make_coordinate_space(const Data& table, Size capacity);

/// Centroids and a copy of the rows as floats, which suits wide rows and few cells. Returns null if
/// floats cannot hold their range.
std::unique_ptr<CellSpace> make_float_space(const Data& table, Size capacity,
                                            const Threads& threads);

/// Works from the distances between all pairs of rows, which suits a short and wide table. Returns
/// null if floats cannot hold their range.
std::unique_ptr<CellSpace> make_pair_space(const Data& table, Size capacity,
                                           const Threads& threads);

/// For a sparse table. It sums in float, unless it is to be `precise`.
std::unique_ptr<CellSpace> make_sparse_space(const Data& table, Size capacity, bool precise);

}  // namespace quantree
