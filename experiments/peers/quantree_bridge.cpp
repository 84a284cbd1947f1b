// The public search interface, as C functions.

#include <hwy/targets.h>
#include <malloc.h>

#include <cstdint>

#include "frames.hpp"
#include "quantree/nns/backends.hpp"
#include "quantree/nns/dynamic_index.hpp"

namespace {

using Map = Eigen::Map<const quantree::Points>;

struct Handle {
  std::unique_ptr<quantree::Index> index;
  std::string name;
  quantree::Neighbors found;
};

class ChangingIndex {
 public:
  explicit ChangingIndex(const Frames& frames)
      : points_(frames.points), index_(3, 1), ids_(frames.k), distances_(frames.k) {}

  void add(std::int64_t first, std::int64_t count) {
    index_.add(Map(points_ + 3 * first, count, 3));
  }
  void remove(std::span<const std::int64_t> ids) { index_.remove(ids); }
  double query(std::int64_t first, std::int64_t count) {
    if (count > 1) {
      return index_.nearest(Map(points_ + 3 * first, count, 3), std::ssize(ids_), 1)
          .squared_distances.rightCols(1)
          .sum();
    }
    index_.nearest_to({points_ + 3 * first, 3}, ids_, distances_);
    return distances_.back();
  }

 private:
  const double* points_;
  quantree::DynamicIndex index_;
  std::vector<std::int64_t> ids_;
  std::vector<double> distances_;
};

}  // namespace

extern "C" {

void peer_play(Frames* frames) {
  ChangingIndex index(*frames);
  play(*frames, index);
}

void* peer_build(const double* points, std::int64_t count, std::int64_t dim, const char* backend,
                 std::int64_t leaf_size, std::int64_t expected_queries, int threads) {
  quantree::IndexOptions options{.backend = backend, .leaf_size = leaf_size, .threads = threads};
  if (expected_queries > 0) options.expected_queries = expected_queries;
  return new Handle{quantree::make_index(Map(points, count, dim), options), {}, {}};
}

/// Returns the indices. The results stay in the handle until the next query.
const std::int32_t* peer_query(void* handle, const double* queries, std::int64_t count,
                               std::int64_t k, int threads) {
  auto& [index, name, found] = *static_cast<Handle*>(handle);
  found = {};
  found = index->nearest(Map(queries, count, index->dim()), k, threads);
  return found.indices.data();
}

void peer_query_singly(const void* handle, const double* queries, std::int64_t count,
                       std::int64_t k, std::int32_t* indices, double* squared_distances) {
  const quantree::Index& index = *static_cast<const Handle*>(handle)->index;
  const auto row = [](auto* rows, std::int64_t q, std::int64_t width) {
    return std::span(rows + q * width, width);
  };
  for (std::int64_t q = 0; q < count; ++q)
    index.nearest_to(row(queries, q, index.dim()), row(indices, q, k),
                     row(squared_distances, q, k));
}

/// Gives the lengths of the lists, and makes the lists too if `listing`.
void peer_within(const void* handle, const double* queries, std::int64_t count, double radius,
                 int threads, bool listing, std::int64_t* counts) {
  const quantree::Index& index = *static_cast<const Handle*>(handle)->index;
  const Map rows(queries, count, index.dim());
  if (listing) {
    const quantree::FlatNeighbors found = index.within_flat(rows, radius, threads);
    for (std::int64_t q = 0; q < count; ++q) counts[q] = found.offsets[q + 1] - found.offsets[q];
  } else {
    std::ranges::copy(index.count_within(rows, radius, threads), counts);
  }
}

const char* peer_name(void* handle) {
  auto& [index, name, found] = *static_cast<Handle*>(handle);
  name = index->name();
  return name.c_str();
}

void peer_free(void* handle) {
  delete static_cast<Handle*>(handle);
}

/// Bytes that the process has allocated and not freed.
std::int64_t peer_heap_bytes() {
  const auto heap = mallinfo2();
  return static_cast<std::int64_t>(heap.uordblks + heap.hblkhd);
}

/// Keeps the kernels from AVX-512 if asked, and names the instruction set they will use.
const char* peer_target(bool without_avx512) {
  const std::int64_t unwanted = without_avx512 ? HWY_AVX3 | HWY_AVX3_DL : 0;
  const std::int64_t targets = hwy::SupportedTargets() & HWY_TARGETS & ~unwanted;
  // Not DisableTargets: in Highway 1.0.3, any later SupportedTargets undoes its effect on dispatch.
  hwy::SetSupportedTargetsForTest(targets);
  return hwy::TargetName(targets & -targets);
}
}
