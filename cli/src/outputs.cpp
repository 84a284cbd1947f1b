// Checks a command's output files before it starts. A mistake then costs no long run, and never
// overwrites an input.

#include "outputs.hpp"

#include <algorithm>

#include "input.hpp"
#include "output_file.hpp"

namespace quantree {

void check_outputs(const Settings& settings, const OptionList& options,
                   const std::string& operand) {
  std::vector<std::string> used = settings.texts(operand);
  std::vector<std::string> outputs;
  for (const OptionRow& row : options) {
    std::ranges::copy_if(settings.texts(std::string(row.name)), std::back_inserter(used),
                         [&](const std::string& value) { return names_a_file(row, value); });
    if (row.holds == Holds::output) outputs.emplace_back(row.name);
  }
  if (std::ranges::count(used, "-") > 1) refuse("only one input can be standard input");
  std::string user_of_stdout = settings.has("json") ? "json" : "";
  for (const std::string& output : outputs) {
    if (!settings.has(output)) continue;
    const std::filesystem::path path = settings.text(output);
    if (is_standard_output(path) && !user_of_stdout.empty())
      refuse("--{} needs standard output, so --{} cannot use it", user_of_stdout, output);
    if (is_standard_output(path)) user_of_stdout = output;
    check_writable(path);
    for (const std::string& other : used) {
      if (is_same_file(path, other == "-" ? "/dev/stdin" : file_of(other))) {
        refuse("--{} would overwrite {}, which this command also uses", output, describe(path));
      }
    }
    used.push_back(path);
  }
}

bool writes_to_standard_output(const Settings& settings, const OptionList& options) {
  return std::ranges::any_of(options, [&](const OptionRow& row) {
    const std::string name(row.name);
    return row.holds == Holds::output && settings.has(name) &&
           is_standard_output(settings.text(name));
  });
}

}  // namespace quantree
