#pragma once

#include <hwy/targets.h>

#include <boost/test/unit_test.hpp>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

#include "quantree/core/error.hpp"
#include "quantree/core/points.hpp"
#include "quantree/core/random.hpp"

/// Checks that a statement throws an InputError whose message contains `words`.
#define CHECK_REFUSED(statement, words)                                                 \
  do {                                                                                  \
    const std::string refusal = quantree::test::refusal_of([&] { (void)(statement); }); \
    BOOST_CHECK_MESSAGE(quantree::test::contains(refusal, words), refusal);             \
  } while (false)

namespace quantree::test {

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

template <class Action>
std::string refusal_of(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "nothing was refused";
}

inline Points gaussian_points(Size count, Size dim, Random& random) {
  std::normal_distribution<double> normal;
  Points points(count, dim);
  for (Size i = 0; i < points.size(); ++i) points.data()[i] = normal(random);
  return points;
}

inline Points column(std::initializer_list<double> values) {
  return Points::Map(values.begin(), std::ssize(values), 1);
}

template <class A, class B>
bool same_bytes(const A& a, const B& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() &&
         (a.size() == 0 || std::memcmp(a.data(), b.data(), a.size() * sizeof(*a.data())) == 0);
}

/// Runs `body` under each SIMD target that this machine has and the library was compiled for.
template <class Body>
void for_each_simd_target(const Body& body) {
  const std::int64_t compiled = HWY_TARGETS & ~((HWY_AVX3 - 1) | HWY_SSSE3 | HWY_SVE | HWY_SVE2 |
                                                HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV);
  for (std::int64_t left = hwy::SupportedTargets() & compiled; left != 0; left &= left - 1) {
    hwy::SetSupportedTargetsForTest(left & -left);
    BOOST_TEST_CONTEXT(hwy::TargetName(left & -left)) {
      body();
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

/// A test fixture that works in a new, empty folder.
class InFolder {
 public:
  InFolder() : before_(std::filesystem::current_path()) {
    std::string name = std::filesystem::temp_directory_path() / "quantree-test-XXXXXX";
    BOOST_REQUIRE(mkdtemp(name.data()) != nullptr);
    folder_ = name;
    std::filesystem::current_path(folder_);
  }
  ~InFolder() {
    std::error_code ignored;
    std::filesystem::current_path(before_, ignored);
    std::filesystem::remove_all(folder_, ignored);
  }

  static std::string write(const std::string& name, std::string_view content) {
    std::ofstream(name, std::ios::binary) << content;
    return name;
  }
  static std::string read(const std::string& name) {
    std::ostringstream text;
    text << std::ifstream(name, std::ios::binary).rdbuf();
    return text.str();
  }
  static Size file_count() { return std::distance(std::filesystem::directory_iterator("."), {}); }

 private:
  std::filesystem::path before_;
  std::filesystem::path folder_;
};

}  // namespace quantree::test
