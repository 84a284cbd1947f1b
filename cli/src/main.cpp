#include <algorithm>
#include <csignal>

#include "command.hpp"
#include "input.hpp"
#include "interrupt.hpp"
#include "requests.hpp"

namespace quantree {
namespace {

void print_version() {
  print(fmt::format("quantree {}\n", version()));
}

std::string overview(const std::vector<Command>& commands) {
  std::string text =
      "Vector quantization and exact nearest-neighbour search.\n\n"
      "Usage: quantree COMMAND [OPTIONS]\n\nCommands:\n";
  for (const Command& command : commands)
    text += fmt::format("  {:<10}{}\n", command.name, command.summary);
  return text +
         "\nExample:\n  quantree optimize --distribution gaussian --dim 2 --size 500 -o "
         "grid.csv\n\n"
         "quantree COMMAND --help lists a command's options, with more examples.\n";
}

void dispatch(const std::vector<std::string>& words) {
  const std::vector<Command> commands = quantree::commands();
  if (words.empty()) refuse("a command is missing: quantree --help lists them");
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help")
    return print(overview(commands));
  if (words[0] == "--version") return print_version();
  const auto command = std::ranges::find(commands, words[0], &Command::name);
  if (command == commands.end()) {
    Flags names;
    for (const Command& known : commands) names.push_back({known.name, "", ""});
    const std::string hint = suggestion(words[0], names, "");
    refuse("{} is not a command{}", quote(words[0]),
           hint.empty() ? ": quantree --help lists them" : hint);
  }
  const Settings settings = parse(*command, {words.begin() + 1, words.end()});
  if (settings.has("help")) return print(help(*command));
  if (settings.has("version")) return print_version();
  Console console(settings.has("json"), settings.has("quiet"));
  command->run(settings, console);
}

int fail(const char* sentence, int status) {
  static_cast<void>(std::fprintf(stderr, "quantree: error: %s\n", sentence));
  return status;
}

}  // namespace
}  // namespace quantree

int main(int argc, char** argv) {
  using quantree::fail;
  // A closed pipe or a file-size limit is then a failed write, which cleans up after itself.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  try {
    quantree::dispatch({argv + 1, argv + argc});
    return quantree::interrupted() ? quantree::kInterruptedStatus : 0;
  } catch (const quantree::InputError& error) {
    return fail(error.what(), 2);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", 1);
  } catch (const std::exception& error) {
    return fail(error.what(), 1);
  }
}
