#include "brute/code_cache.hpp"

#include "threads.hpp"

namespace quantree::brute {

const Codes* CodeCache::codes_for(AnyRows points, Size queries, int threads) {
  // More queries than kModestBatch hardly feel the rounding of the chunks. Fewer than kTinyBatch
  // are likely to be followed by more such calls.
  constexpr Size kModestBatch = 256;
  constexpr Size kTinyBatch = 8;
  constexpr int kScansBeforeKeeping = 2;
  const Slot& fine = slots_.at(static_cast<std::size_t>(CodeWidth::fine_16_bits));
  if (fine.ready || points.count * points.dim <= kSmallTable)
    return made(CodeWidth::fine_16_bits, points, threads);
  if (queries > kModestBatch) return nullptr;
  if (queries >= kTinyBatch && modest_scans_ < kScansBeforeKeeping) {
    ++modest_scans_;
    return nullptr;
  }
  return made(wants_fine_ ? CodeWidth::fine_16_bits : CodeWidth::coarse_8_bits, points, threads);
}

const Codes* CodeCache::made(CodeWidth width, AnyRows points, int threads) {
  constexpr Size kValuesPerTask = 1 << 17;
  Slot& slot = slots_.at(static_cast<std::size_t>(width));
  if (slot.ready) return &*slot.codes;
  if (slot.claimed.exchange(true)) return nullptr;
  try {
    slot.codes.emplace(points.count, points.dim, width);
  } catch (const std::bad_alloc&) {
    return nullptr;  // A scan can do without them.
  }
  const Size grain = ceil_div(kValuesPerTask, kTileRows * points.dim) * kTileRows;
  Threads(points.count > grain ? threads : 1)
      .for_ranges(points.count, grain, [&](Size begin, Size end) {
        slot.codes->encode(frame_, points.slice(begin, end), begin);
      });
  slot.ready = true;
  return &*slot.codes;
}

}  // namespace quantree::brute
