// Reads the folder that chain_folder.cpp writes, and checks that its files make a chain.

#include "chain_folder.hpp"
#include "checks.hpp"
#include "input.hpp"
#include "parameters.hpp"
#include "quantree/io/files.hpp"
#include "quantree/io/process_files.hpp"

namespace quantree {
namespace {

Points read_moves(const std::filesystem::path& path) {
  if (Input(path).peek(std::ssize(kTransitionsHeader)) != kTransitionsHeader)
    refuse("{} does not begin with the header of a chain's transitions", describe(path));
  return read_points(path, {.columns = {"step", "from", "to", "probability"}});
}

/// Takes the rows of one step from `moves`, beginning at `row`, and leaves that after them.
Transitions take_step(const Points& moves, Size& row, Size step, Size cells, Size next_cells,
                      const std::filesystem::path& path) {
  Transitions found{{0}, {}, {}};
  for (Size cell = 0; cell < cells; ++cell) {
    double total = 0;
    for (double before = -1; row < moves.rows() && moves(row, 0) == static_cast<double>(step) &&
                             moves(row, 1) == static_cast<double>(cell);
         ++row) {
      const double to = moves(row, 2);
      if (to <= before || to >= static_cast<double>(next_cells) || to != std::floor(to) ||
          moves(row, 3) < 0) {
        refuse("{}, line {}: this is no move to one of the next {} cells, in rising order",
               describe(path), row + 2, next_cells);
      }
      found.to.push_back(static_cast<std::int32_t>(to));
      found.probabilities.push_back(moves(row, 3));
      total += moves(row, 3);
      before = to;
    }
    if (std::abs(total - 1) > 1e-6) {
      refuse(
          "{}: the moves from cell {} of date {} add up to {:.9g}, not 1; is the file cut short?",
          describe(path), cell, step, total);
    }
    found.offsets.push_back(std::ssize(found.to));
  }
  return found;
}

void read_dates(const std::filesystem::path& path, Chain& chain) {
  const Points dates = read_points(path, {.header = Header::yes});
  const Size dim = chain.process.start.size();
  if (dates.rows() != std::ssize(chain.grids) || dates.cols() != 1 + dim) {
    refuse(
        "{} must have {} rows of {} numbers, as the transitions and the grids have, not {} of {}",
        describe(path), chain.grids.size(), 1 + dim, dates.rows(), dates.cols());
  }
  chain.times = dates.col(0);
  chain.scales = dates.rightCols(dim);
  if (!std::ranges::is_sorted(chain.times) || chain.scales.minCoeff() <= 0)
    refuse("{}: the times must rise, and the scales must be positive", describe(path));
}

}  // namespace

Chain read_chain(const std::filesystem::path& folder, std::optional<double> horizon) {
  const std::filesystem::path path = folder / kTransitionsFile;
  const Points moves = read_moves(path);
  Chain chain;
  const Grid& start = chain.grids.emplace_back(read_grid(folder / grid_file(0)));
  if (start.size() != 1) refuse("{} must hold the start alone", describe(folder / grid_file(0)));
  chain.process = {"a saved chain", start.points().row(0), {}};
  for (Size step = 0, row = 0; step == 0 || row < moves.rows(); ++step) {
    const std::filesystem::path file = folder / grid_file(step + 1);
    const Grid& next = chain.grids.emplace_back(read_grid(file));
    if (next.dim() != chain.process.start.size())
      refuse("{} has the dimension {}, not {}", describe(file), next.dim(),
             chain.process.start.size());
    chain.transitions.push_back(
        take_step(moves, row, step, chain.grids[step].size(), next.size(), path));
  }
  if (std::filesystem::exists(folder / kDatesFile)) {
    read_dates(folder / kDatesFile, chain);
    const double last = chain.times.maxCoeff();
    if (horizon && *horizon != last)
      refuse("the chain in {} has the horizon {}, not {}", describe(folder), last, *horizon);
  } else {
    check_positive("a chain", "horizon", horizon.value_or(1));
    chain.times = Vector::LinSpaced(std::ssize(chain.grids), 0, horizon.value_or(1));
  }
  return chain;
}

}  // namespace quantree
