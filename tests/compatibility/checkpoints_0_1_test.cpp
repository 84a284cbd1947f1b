// Checkpoints of version 0.1 whose points were put in reverse order before they were stored, so
// that a run which ignored one would end in another order. Add to this file, and never edit it.

#include <boost/test/unit_test.hpp>
#include <quantree/quantree.hpp>

namespace {

void check_goes_on(const std::string& name, const quantree::Source& source,
                   quantree::OptimizeOptions options) {
  const std::string stem = QUANTREE_SOURCE "/tests/compatibility/v0.1/checkpoints/" + name;
  options.resume = quantree::read_checkpoint(stem + "-reversed.ckpt");
  const quantree::Points points = quantree::optimize(source, options).grid.points();
  const auto stored = quantree::make_index(quantree::read_points(stem + "-reversed.npy"));
  const quantree::Matrix<std::int32_t> in_order{{0}, {1}, {2}, {3}};
  BOOST_CHECK_MESSAGE(stored->nearest(points).indices == in_order, name);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(checkpoints_0_1_test)

BOOST_AUTO_TEST_CASE(a_stored_run_goes_on_from_its_own_points) {
  using quantree::Effort;
  using quantree::Method;
  const quantree::Uniform square(2);
  check_goes_on("anneal", square, {.size = 4, .effort = Effort::quick});
  check_goes_on("clvq", square, {.size = 4, .method = Method::clvq, .effort = Effort::quick});
  check_goes_on("lloyd", square, {.size = 4, .method = Method::lloyd, .effort = Effort::quick});
  quantree::Points rows(400, 2);
  for (int i = 0; i < 400; ++i) rows.row(i) << i * 37 % 101, i * i % 103;
  check_goes_on("swap", quantree::Data(rows), {.size = 4});
}

BOOST_AUTO_TEST_SUITE_END()
