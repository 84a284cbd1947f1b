#include "quantree/io/process_files.hpp"

#include <fmt/ranges.h>
#include <unistd.h>

#include "checks.hpp"
#include "input.hpp"
#include "output_file.hpp"
#include "quantree/io/files.hpp"

namespace quantree {
namespace {

constexpr std::string_view kTransitionsFile = "transitions.csv";

std::string grid_file(std::size_t date) {
  return fmt::format("grid_{}.csv", date);
}

void write_transitions(const Chain& chain, const std::filesystem::path& path) {
  OutputFile file(path);
  file.write("step,from,to,probability\n");
  for (std::size_t step = 0; step < chain.transitions.size(); ++step) {
    const auto& [offsets, to, probabilities] = chain.transitions[step];
    for (std::size_t from = 0; from + 1 < offsets.size(); ++from) {
      for (Size k = offsets[from]; k < offsets[from + 1]; ++k)
        file.print("{},{},{},{}\n", step, from, to.at(k), probabilities.at(k));
    }
  }
  file.commit();
}

}  // namespace

void write_paths(const Paths& paths, const std::filesystem::path& path) {
  const Grid& grid = paths.grid;
  if (grid.weights().size() == 0 || grid.dim() != paths.times.size())
    refuse("the paths need weights, and a value for each time");
  OutputFile file(path);
  file.print("weight,{}\n", fmt::join(span_of(paths.times.data(), grid.dim()), ","));
  for (Size i = 0; i < grid.size(); ++i)
    file.print("{},{}\n", grid.weights()[i],
               fmt::join(span_of(&grid.points()(i, 0), grid.dim()), ","));
  file.commit();
}

void write_chain(const Chain& chain, const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  make_folder(folder);
  std::string pattern = folder / ".quantree-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr)
    refuse("cannot write in the folder {}: {}", describe(folder),
           std::generic_category().message(errno));
  const fs::path draft = pattern;
  std::error_code ignored;
  try {
    for (std::size_t k = 0; k < chain.grids.size(); ++k)
      write_grid(chain.grids[k], draft / grid_file(k));
    write_transitions(chain, draft / kTransitionsFile);
    // While the grids are of two chains there are no transitions, so none is taken for whole.
    const bool replaces = fs::remove(folder / kTransitionsFile);
    for (std::size_t k = chain.grids.size(); replaces && fs::remove(folder / grid_file(k));) ++k;
    for (std::size_t k = 0; k < chain.grids.size(); ++k)
      fs::rename(draft / grid_file(k), folder / grid_file(k));
    fs::rename(draft / kTransitionsFile, folder / kTransitionsFile);
  } catch (const fs::filesystem_error& error) {
    fs::remove_all(draft, ignored);
    throw WriteError(
        fmt::format("cannot write the chain to {}: {}", describe(folder), error.code().message()),
        error.code().value());
  } catch (...) {
    fs::remove_all(draft, ignored);
    throw;
  }
  fs::remove(draft, ignored);
}

}  // namespace quantree
