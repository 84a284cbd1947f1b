#include "buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace quantree {
namespace {

constexpr std::size_t kHugePage = std::size_t{1} << 21U;

}  // namespace

void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] Size bytes) {
#ifdef MADV_HUGEPAGE
  auto space = static_cast<std::size_t>(bytes);
  if (std::align(kHugePage, kHugePage, data, space) != nullptr)
    madvise(data, space / kHugePage * kHugePage, MADV_HUGEPAGE);  // A refusal costs only time.
#endif
}

void* allocate_aligned(Size bytes) {
  const auto size = static_cast<std::size_t>(std::max<Size>(bytes, 1));
  void* data = nullptr;
  if (posix_memalign(&data, size >= kHugePage ? kHugePage : 64, size) != 0) throw std::bad_alloc();
  prefer_huge_pages(data, bytes);
  return data;
}

}  // namespace quantree
