#include "flags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "names.hpp"
#include "quantree/nns/backends.hpp"

namespace quantree {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (c == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

Flags distribution_flags() {
  return {
      {"distribution", "LAW", "gaussian or uniform"},
      {"dim", "D", "the dimension of the distribution"},
      {"mean", "LIST", "the mean of a gaussian (default 0)", Holds::list},
      {"covariance", "FILE", "the D by D covariance of a gaussian (default I)", Holds::input},
      {"low", "LIST", "the low corner of a uniform box (default 0)", Holds::list},
      {"high", "LIST", "the high corner of a uniform box (default 1)", Holds::list},
  };
}

Flags source_flags() {
  return join({distribution_flags(),
               {{"data", "FILE", "a table or .npy array, in place of a distribution", Holds::input},
                {"columns", "LIST", "the coordinates of the data, by name or by number from 1",
                 Holds::list},
                {"weights", "COLUMN", "the weights of the data, by name or by number from 1",
                 Holds::name}}});
}

Flags tree_flags() {
  return {
      {"leaf-size", "L", "the most points in a leaf of a tree"},
      {"branches", "C", "the children of a node of pat or a quantization tree"},
      {"friends", "RULE", "the friend lists of qtree-friends: exact (default) or fast"},
  };
}

Flags index_flags() {
  static const std::string backends =
      fmt::format("auto (default), {}", fmt::join(backend_names(), ", "));
  return join({{{"backend", "B", backends}}, tree_flags()});
}

Flags optimize_flags() {
  const Flags own{
      {"size", "N", "the number of points"},
      {"method", "M", "auto (default), anneal, lloyd, clvq, swap or newton"},
      {"effort", "E", "quick, standard (default) or record"},
      {"power", "P", "the distortion is the mean of distance^P, for P from 1 up (default 2)"},
      {"start", "FILE", "a grid to polish, or to grow if it has fewer than N points", Holds::input},
      {"time-limit", "SECONDS", "stop after this long, with the best grid so far"},
      {"samples", "M", "the draws of anneal or clvq, or the size of lloyd's fixed sample"},
      {"output", "GRID", "the grid to write: *.csv, *.npy, *.grid or *_nopti", Holds::output, 'o'},
      {"plot", "IMAGE", "also draw the grid: *.png, *.svg or *.pdf", Holds::output},
      {"labels", "FILE", "also write the cell of each row of the data: CSV, or *.npy",
       Holds::output},
      {"checkpoint", "FILE", "save the run here as it goes, and resume from it if it exists",
       Holds::output},
  };
  return join({source_flags(), own, index_flags()});
}

Flags run_flags() {
  return {
      {"seed", "S", "the random seed (default 0)"},
      {"threads", "T", "the number of threads (default all)"},
  };
}

std::vector<std::string> choices_of(std::string_view flag) {
  if (flag == "method") return {kMethodNames.begin(), kMethodNames.end()};
  if (flag == "effort") return {kEffortNames.begin(), kEffortNames.end()};
  if (flag == "distribution") return {"gaussian", "uniform"};
  if (flag == "codebook") return {"random", "optimal"};
  if (flag == "friends") return {"exact", "fast"};
  if (flag != "backend") return {};
  std::vector<std::string> names = backend_names();
  names.emplace(names.begin(), "auto");
  return names;
}

Flags join(std::initializer_list<Flags> groups) {
  Flags all;
  for (const Flags& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

const Flag& nearest_flag(std::string_view word, const Flags& known) {
  return *std::ranges::min_element(
      known, {}, [&](const Flag& flag) { return edit_distance(word, flag.name); });
}

std::string suggestion(std::string_view word, const Flags& known, std::string_view prefix) {
  const std::string_view nearest = nearest_flag(word, known).name;
  if (edit_distance(word, nearest) > std::max(word.size(), nearest.size()) / 2) return "";
  return fmt::format("; did you mean {}{}?", prefix, nearest);
}

}  // namespace quantree
