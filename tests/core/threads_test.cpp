#include "threads.hpp"

#include <atomic>
#include <thread>

#include "helpers.hpp"

using namespace quantree;

BOOST_AUTO_TEST_SUITE(threads_test)

BOOST_AUTO_TEST_CASE(an_inner_loop_is_whole_when_another_task_of_the_outer_one_throws) {
  const Threads threads(2);
  std::atomic<bool> begun = false;
  std::atomic<Size> done = 0;
  const auto pause = [] { std::this_thread::sleep_for(std::chrono::milliseconds(20)); };
  const auto outer = [&](Size task) {
    if (task == 1) {
      while (!begun) pause();
      throw InputError("the other task");
    }
    begun = true;
    for (int i = 0; i < 5; ++i) pause();
    threads.for_each(1000, [&](Size /*i*/) { ++done; });
  };
  CHECK_REFUSED(threads.for_each(2, outer), "the other task");
  BOOST_CHECK_EQUAL(done, 1000);
}

BOOST_AUTO_TEST_SUITE_END()
