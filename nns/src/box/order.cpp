// Sorts a batch of queries by the leaf that each starts from. Consecutive queries then read the
// same memory and take the same branches, so they can be searched as a packet, and the answer to
// one gives a good estimate of the next one's search radius.

#include <bit>
#include <numeric>

#include "box/search.hpp"
#include "checks.hpp"

namespace quantree::box {
namespace {

/// Whether the queries already come in runs that start from nearly the same leaf, as they do if the
/// caller has sorted them.
bool in_order(const Tree& tree, Rows queries) {
  constexpr Size kTrials = 16;
  constexpr Size kRunLength = 16;
  Size near = 0;
  for (Size i = 0; i < kTrials; ++i) {
    const Size q = i * (queries.count - kRunLength) / kTrials;
    const Size gap =
        tree.locator.leaf_of(queries[q]) - tree.locator.leaf_of(queries[q + kRunLength]);
    near += std::abs(gap) <= 3 ? 1 : 0;
  }
  return 8 * near >= 7 * kTrials;
}

}  // namespace

std::vector<std::int32_t> visiting_order(const Tree& tree, Rows queries, Size k, int threads) {
  constexpr Size kMinQueries = 128;
  const Size leaves = std::ssize(tree.leaves);
  if (queries.count < kMinQueries || queries.count > kMaxPoints || leaves < kWidth) return {};
  if (k == 1 && leaves < 4 * kWidth) return {};
  if (in_order(tree, queries)) return {};

  // Few queries among many leaves need only a rough order.
  const auto shift =
      std::bit_width(static_cast<std::uint64_t>(leaves / std::min<Size>(queries.count, 1 << 17)));
  const Buffer<std::int32_t> keys(queries.count);
  Threads(threads).for_ranges(queries.count, 4096, [&](Size begin, Size end) {
    tree.locator.leaves_of(queries.slice(begin, end), &keys[begin]);
    for (Size q = begin; q < end; ++q) keys[q] >>= shift;
  });
  std::vector<std::int32_t> starts((leaves >> shift) + 2);
  for (Size q = 0; q < queries.count; ++q) ++starts[keys[q] + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::int32_t> order(queries.count);
  for (std::int32_t q = 0; q < queries.count; ++q) order[starts[keys[q]]++] = q;
  return order;
}

}  // namespace quantree::box
