// Saves a quantized Markov chain as a folder: grid_N.csv for each date N, chain_dates.csv with the
// time and the scales of each date, and transitions.csv with the probability of each move from a
// cell of one date to a cell of the next. An earlier chain in
// the folder is replaced as a whole, and the user's own files are left alone.

#include "chain_folder.hpp"

#include <fmt/ranges.h>

#include "input.hpp"
#include "output_file.hpp"
#include "quantree/io/files.hpp"
#include "text/numbers.hpp"

namespace quantree {
namespace {

constexpr std::string_view kDatesHeader = "time,scale1";

void write_dates(const Chain& chain, const std::filesystem::path& path) {
  const Size dates = std::ssize(chain.grids);
  const Size dim = chain.grids.at(0).dim();
  const Points scales = chain.scales.size() > 0 ? chain.scales : Points::Ones(dates, dim);
  if (chain.times.size() != dates || scales.rows() != dates || scales.cols() != dim)
    refuse("the chain must have a time and a row of scales for each of its {} grids", dates);
  OutputFile file(path);
  file.write(kDatesHeader);
  for (Size j = 2; j <= dim; ++j) file.print(",scale{}", j);
  for (Size date = 0; date < dates; ++date)
    file.print("\n{},{}", chain.times[date], fmt::join(span_of(&scales(date, 0), dim), ","));
  file.write("\n");
  file.commit();
}

void write_transitions(const Chain& chain, const std::filesystem::path& path) {
  OutputFile file(path);
  file.write(kTransitionsHeader);
  for (std::size_t step = 0; step < chain.transitions.size(); ++step) {
    const auto& [offsets, to, probabilities] = chain.transitions[step];
    for (std::size_t from = 0; from + 1 < offsets.size(); ++from) {
      for (Size k = offsets[from]; k < offsets[from + 1]; ++k)
        file.print("{},{},{},{}\n", step, from, to.at(k), probabilities.at(k));
    }
  }
  file.commit();
}

/// The least number of points that each date's grid must have, from the cells that a file of
/// transitions names. Empty if it is not such a file.
std::vector<Size> sizes_in_transitions(const std::filesystem::path& path) {
  if (Input(path).peek(std::ssize(kTransitionsHeader)) != kTransitionsHeader) return {};
  std::vector<Size> sizes{1};
  const Points moves = read_points(path);
  for (const auto& move : moves.rowwise()) {
    const auto dates = static_cast<double>(sizes.size());
    if (move[0] == dates - 1) {
      sizes.push_back(0);
    } else if (move[0] != dates - 2) {
      return {};
    }
    if (move.minCoeff() < 0 || move.maxCoeff() > kMaxPoints) return {};
    sizes.end()[-2] = std::max(sizes.end()[-2], static_cast<Size>(move[1]) + 1);
    sizes.back() = std::max(sizes.back(), static_cast<Size>(move[2]) + 1);
  }
  return sizes;
}

}  // namespace

std::string grid_file(Size date) {
  return fmt::format("grid_{}.csv", date);
}

ChainFolder::ChainFolder(const std::filesystem::path& path, Size steps,
                         const std::vector<std::string>& inputs)
    : folder_(path) {
  if (!folder_.is_listed(kTransitionsFile)) adopt_unlisted_chain();
  std::vector<std::string> written{kTransitionsFile, kDatesFile};
  for (Size date = 0; date <= steps; ++date) written.push_back(grid_file(date));
  for (const auto& names : {written, grids_after(steps)}) {
    for (const std::string& name : names) {
      for (const std::string& input : inputs) {
        if (is_same_file(path / name, input == "-" ? "/dev/stdin" : file_of(input)))
          refuse("the chain would overwrite {}, which this command also uses",
                 describe(path / name));
      }
    }
  }
  for (const std::string& name : written) folder_.check_free(name);
}

/// Claims the files of a chain from release 0.2, which kept no list of what it wrote. Such a chain
/// is recognised by its file of transitions, and by grids of the sizes that those imply.
void ChainFolder::adopt_unlisted_chain() {
  const auto attempt = [&](const std::string& name, const auto& use) {
    std::error_code ignored;
    try {
      if (std::filesystem::is_regular_file(folder_.path() / name, ignored))
        use(folder_.path() / name);
    } catch (const InputError&) {
      // A file that cannot be read so is not ours.
    }
  };
  std::vector<Size> sizes;
  attempt(kTransitionsFile, [&](const auto& file) { sizes = sizes_in_transitions(file); });
  if (sizes.size() < 2) return;
  folder_.adopt(kTransitionsFile);
  attempt(kDatesFile, [&](const auto& file) {
    if (Input(file).peek(std::ssize(kDatesHeader)) == kDatesHeader) folder_.adopt(kDatesFile);
  });
  for (Size date = 0; date < std::ssize(sizes); ++date) {
    attempt(grid_file(date), [&](const auto& file) {
      // A cell of the last date may have no move into it, so the transitions can understate the
      // size of that grid. It then has the size of the date before.
      const Grid grid = read_grid(file);
      const bool fits = grid.size() == sizes[date] ||
                        (date + 1 == std::ssize(sizes) && grid.size() == sizes[date - 1]);
      if (fits && grid.local_l1().size() > 0) folder_.adopt(grid_file(date));
    });
  }
}

std::vector<std::string> ChainFolder::grids_after(Size steps) const {
  constexpr std::size_t kDigitsAt = std::string_view("grid_").size();
  std::vector<std::string> names = folder_.listed();
  std::erase_if(names, [&](const std::string& name) {
    const std::size_t at = std::min(kDigitsAt, name.size());
    const std::optional<Size> date = parse_count(name.substr(at, name.find('.') - at));
    return !date || *date <= steps || name != grid_file(*date);
  });
  return names;
}

void ChainFolder::write(const Chain& chain) {
  folder_.replace([&](OutputFolder::Draft& draft) {
    for (const std::string& name : grids_after(std::ssize(chain.grids) - 1)) draft.remove(name);
    for (Size date = 0; date < std::ssize(chain.grids); ++date)
      write_grid(chain.grids[date], draft.file(grid_file(date)));
    write_dates(chain, draft.file(kDatesFile));
    write_transitions(chain, draft.file(kTransitionsFile));
  });
}

}  // namespace quantree
