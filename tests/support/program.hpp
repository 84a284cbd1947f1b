#pragma once

#include <sys/wait.h>

#include <nlohmann/json.hpp>

#include "helpers.hpp"

namespace quantree::test {

/// A test fixture that runs the program through a shell, in a new folder.
struct Program : InFolder {
  struct Ending {
    int status;
    std::string out;
    std::string err;
  };

  static Ending run(const std::string& arguments, const std::string& prefix = "") {
    const std::string line = prefix + " '" QUANTREE_PROGRAM "' " + arguments + " >.out 2>.err";
    const int status = std::system(line.c_str());
    return {WEXITSTATUS(status), read(".out"), read(".err")};
  }

  static nlohmann::json json(const std::string& arguments) {
    const Ending ending = run(arguments + " --json");
    BOOST_REQUIRE_MESSAGE(ending.status == 0, ending.err);
    return nlohmann::json::parse(ending.out);
  }

  static void check_keys(const nlohmann::json& object, const std::string& keys) {
    std::istringstream words(keys);
    for (std::string key; words >> key;) BOOST_CHECK_MESSAGE(object.contains(key), key);
  }

  /// Checks for status 2 and one line on standard error that contains `words`.
  static void check_refused(const std::string& arguments, const std::string& words) {
    const Ending ending = run(arguments);
    BOOST_CHECK_MESSAGE(ending.status == 2 && ending.out.empty() && contains(ending.err, words) &&
                            ending.err.find('\n') == ending.err.size() - 1,
                        arguments << " gave " << ending.status << ": " << ending.err);
  }
};

}  // namespace quantree::test
