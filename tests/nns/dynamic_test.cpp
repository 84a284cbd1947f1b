// DynamicIndex, against a plain loop over the points that it should hold.

#include <map>
#include <thread>

#include "plain_search.hpp"
#include "quantree/nns/dynamic_index.hpp"

using namespace quantree;
using namespace quantree::test;

namespace {

using Held = std::map<std::int64_t, Eigen::RowVectorXd>;

void check_against_loop(const DynamicIndex& index, const Held& held, const Points& queries, Size k,
                        double radius) {
  Points points(held.size(), index.dim());
  std::vector<std::int64_t> ids;
  for (const auto& [id, point] : held) {
    points.row(std::ssize(ids)) = point;
    ids.push_back(id);
  }
  BOOST_REQUIRE(index.size() == points.rows() && index.contents().ids == ids);
  BOOST_REQUIRE(index.contents().points == points);
  const NeighborLists lists = cut_at(rank_plainly(points, queries), radius);
  DynamicNeighbors nearest{Matrix<std::int64_t>::Constant(queries.rows(), k, -1),
                           Points::Constant(queries.rows(), k, HUGE_VAL)};
  DynamicLists within{{0}, {}, {}};
  for (Size q = 0; q < queries.rows(); ++q) {
    for (Size rank = 0; const auto& [distance, row] : lists[q]) {
      within.ids.push_back(ids[row]);
      within.squared_distances.push_back(distance);
      if (rank == k) continue;
      nearest.ids(q, rank) = ids[row];
      nearest.squared_distances(q, rank++) = distance;
    }
    within.offsets.push_back(std::ssize(within.ids));
  }
  const DynamicNeighbors found = index.nearest(queries, k, 2, radius);
  BOOST_REQUIRE(found.ids == nearest.ids && found.squared_distances == nearest.squared_distances);
  const DynamicLists listed = index.within(queries, radius, 2);
  BOOST_REQUIRE(listed.offsets == within.offsets && listed.ids == within.ids);
  BOOST_REQUIRE(listed.squared_distances == within.squared_distances);
}

/// Removes a share of the points: at random, the oldest, or those on one side.
void remove_some(DynamicIndex& index, Held& held, double share, Random& random) {
  const double way = random.uniform();
  std::vector<std::int64_t> ids;
  for (const auto& [id, point] : held) {
    const double score = way < 0.4 ? random.uniform()
                         : way < 0.7
                             ? static_cast<double>(ids.size()) / static_cast<double>(held.size())
                             : std::erfc(point[0]) / 2;
    if (score < share) ids.push_back(id);
  }
  index.remove(ids);
  for (const std::int64_t id : ids) held.erase(id);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(dynamic_test)

BOOST_AUTO_TEST_CASE(random_changes_match_a_plain_loop) {
  for (const Size dim : {1, 2, 3, 6, 20}) {
    Random random(36, dim);
    const auto up_to = [&](double most) { return std::lround(std::pow(most, random.uniform())); };
    // Rounding makes ties, and a zero scale makes many copies of one point.
    const auto draw = [&](Size count) -> Points {
      const Points points = gaussian_points(count, dim, random);
      const double kind = random.uniform();
      return kind < 0.5 ? points : Points(points.array().round() * (kind < 0.85 ? 1.0 : 0.0));
    };
    DynamicIndex index(dim);
    Held held;
    std::int64_t next_id = 0;
    for (int turn = 1; turn <= 200; ++turn) {
      const Points points = draw(up_to(2000) - 1);
      BOOST_REQUIRE_EQUAL(index.add(points), next_id);
      for (const auto& point : points.rowwise()) held[next_id++] = point;
      remove_some(index, held, turn % 50 == 0 ? 2 : 0.5 * std::pow(random.uniform(), 4), random);
      if (turn % 30 == 0) index = DynamicIndex(index.contents());
      check_against_loop(index, held, draw(turn % 40 == 1 ? 150 : 4), up_to(100),
                         turn % 2 == 0 ? HUGE_VAL : std::floor(std::sqrt(dim * (turn % 3))));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_refused_change_leaves_the_index_as_it_was) {
  DynamicIndex index(1);
  index.add(column({5, 6, 7}));
  index.remove(std::vector<std::int64_t>{1});
  CHECK_REFUSED(index.remove(std::vector<std::int64_t>{0, 1}), "it has been removed");
  CHECK_REFUSED(index.remove(std::vector<std::int64_t>{0, 3}), "never given out");
  CHECK_REFUSED(index.remove(std::vector<std::int64_t>{2, 0, 2}), "given twice");
  CHECK_REFUSED(index.add(column({1, std::nan("")})), "row 2");
  CHECK_REFUSED(index.add(Points::Zero(1, 2)), "dimension 2");
  CHECK_REFUSED(index.nearest(column({std::nan("")})), "the queries");
  CHECK_REFUSED(DynamicIndex(DynamicContents{column({1, 2}), {1, 0}, 2}), "must rise");
  BOOST_CHECK(index.contents().points == column({5, 7}));
  BOOST_CHECK_EQUAL(index.add(column({0})), 3);
}

BOOST_AUTO_TEST_CASE(threads_query_while_another_changes) {
  Random random(1, 0);
  const Points fixed = gaussian_points(500, 3, random);
  const Points passing = gaussian_points(60, 3, random).array() + 100;
  DynamicIndex index(3, 1);
  index.add(fixed);
  std::atomic<int> wrong = 0;
  const auto query = [&] {
    for (std::int64_t turn = 0; turn < 5000; ++turn) {
      std::int64_t id = -1;
      double distance = -1;
      index.nearest_to({&fixed(turn % 500, 0), 3}, {&id, 1}, {&distance, 1});
      wrong += id != turn % 500 || distance != 0 ? 1 : 0;
    }
  };
  {
    const std::jthread first(query);
    const std::jthread second(query);
    for (int turn = 0; turn < 100; ++turn) index.remove(std::array{index.add(passing)});
  }
  BOOST_CHECK_EQUAL(wrong, 0);
}

BOOST_AUTO_TEST_SUITE_END()
