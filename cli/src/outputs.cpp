#include "outputs.hpp"

#include <algorithm>

#include "input.hpp"
#include "output_file.hpp"

namespace quantree {
namespace {

namespace fs = std::filesystem;

bool same_file(const fs::path& a, const fs::path& b) {
  std::error_code ignored;
  if (a.empty() || b.empty() || a == "-" || b == "-" || fs::is_other(a, ignored)) return false;
  return fs::equivalent(a, b, ignored) || fs::weakly_canonical(fs::absolute(a), ignored) ==
                                              fs::weakly_canonical(fs::absolute(b), ignored);
}

}  // namespace

void check_outputs(const Settings& settings, const OptionList& options,
                   const std::string& operand) {
  std::vector<std::string> used = settings.texts(operand);
  std::vector<std::string> outputs;
  for (const OptionRow& row : options) {
    if (row.holds == Holds::input)
      std::ranges::copy(settings.texts(std::string(row.name)), std::back_inserter(used));
    if (row.holds == Holds::output) outputs.emplace_back(row.name);
  }
  if (std::ranges::count(used, "-") > 1) refuse("only one input can be standard input");
  for (const std::string& output : outputs) {
    if (!settings.has(output)) continue;
    const fs::path path = settings.text(output);
    if (path == "-" && settings.has("json"))
      refuse("--json needs standard output, so --{} cannot use it", output);
    check_writable(path);
    for (const std::string& other : used) {
      if (same_file(path, other == "-" ? "/dev/stdin" : file_of(other))) {
        refuse("--{} would overwrite {}, which this command also uses", output, describe(path));
      }
    }
    used.push_back(path);
  }
}

}  // namespace quantree
