// The public search interface, as C functions.

#include <hwy/targets.h>
#include <malloc.h>

#include <cstdint>

#include "quantree/nns/backends.hpp"

namespace {

using Map = Eigen::Map<const quantree::Points>;

struct Handle {
  std::unique_ptr<quantree::Index> index;
  std::string name;
  quantree::Neighbors found;
};

}  // namespace

extern "C" {

void* peer_build(const double* points, std::int64_t count, std::int64_t dim, const char* backend,
                 std::int64_t leaf_size, std::int64_t expected_queries, int threads) {
  quantree::IndexOptions options{.backend = backend, .leaf_size = leaf_size, .threads = threads};
  if (expected_queries > 0) options.expected_queries = expected_queries;
  auto index = quantree::make_index(Map(points, count, dim), options);
  std::string name = index->name();
  return new Handle{std::move(index), std::move(name), {}};
}

/// The results stay in the handle until the next query.
void peer_query(void* handle, const double* queries, std::int64_t count, std::int64_t k,
                int threads, const std::int32_t** indices, const double** squared_distances) {
  auto& [index, name, found] = *static_cast<Handle*>(handle);
  found = {};
  found = index->nearest(Map(queries, count, index->dim()), k, threads);
  *indices = found.indices.data();
  *squared_distances = found.squared_distances.data();
}

const char* peer_name(const void* handle) {
  return static_cast<const Handle*>(handle)->name.c_str();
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
