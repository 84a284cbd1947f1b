#define BOOST_TEST_MODULE quantree
#include <boost/test/unit_test.hpp>
