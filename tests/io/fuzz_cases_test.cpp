#include "../fuzz/readers.hpp"
#include "helpers.hpp"

using namespace quantree;
using namespace quantree::test;

BOOST_FIXTURE_TEST_SUITE(fuzz_cases_test, InFolder)

BOOST_AUTO_TEST_CASE(the_fuzzers_seeds_and_finds_and_their_beginnings_are_read_or_refused) {
  for (const auto& folder : std::filesystem::directory_iterator(QUANTREE_SOURCE "/tests/fuzz")) {
    if (!folder.is_directory()) continue;
    const std::string reader = folder.path().filename();
    for (const auto& file : std::filesystem::directory_iterator(folder)) {
      const std::string bytes = read(file.path());
      for (std::size_t length = 0; length <= bytes.size(); ++length) {
        BOOST_TEST_INFO(file.path() << ", " << length << " bytes");
        BOOST_CHECK_NO_THROW(feed(reader, bytes.substr(0, length)));
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
