#include "dynamic/segment.hpp"

#include "quantree/nns/backends.hpp"

namespace quantree::dynamic {
namespace {

/// In more dimensions, a scan may beat the box tree by far.
constexpr Size kMaxDimOfTree = 10;

}  // namespace

Segment::Segment(Size dim)
    : low_(dim, kInfinity), high_(dim, -kInfinity), open_blocks_(kOpenRows * dim, kInfinity) {
  ids_.reserve(kOpenRows);
  removed_.reserve(kOpenRows);
}

Segment::Segment(const Points& points, std::vector<std::int64_t> ids, int threads)
    : low_(points.cols(), kInfinity),
      high_(points.cols(), -kInfinity),
      ids_(std::move(ids)),
      removed_(ids_.size()),
      alive_(rows()) {
  const Rows all = rows_of(points);
  for (Size row = 0; row < all.count; ++row) cover(all[row]);
  if (dim() > kMaxDimOfTree) {
    index_ = make_index(points, {.threads = threads});
    return;
  }
  constexpr Size kRowsWorthThreads = 1 << 14;
  tree_ = std::make_unique<box::Tree>(all, box::usual_leaf_size(all),
                                      Threads(rows() < kRowsWorthThreads ? 1 : threads));
  slot_of_row_.resize(rows());
  leaf_of_block_.resize(tree_->slots / box::kWidth);
  alive_in_leaf_.reserve(tree_->leaves.size());
  for (const box::Leaf& leaf : tree_->leaves) {
    const Size first = leaf.block * box::kWidth;
    for (Size slot = first; slot < first + leaf.count; ++slot)
      slot_of_row_[tree_->rows[slot]] = static_cast<std::uint32_t>(slot);
    std::fill_n(leaf_of_block_.begin() + leaf.block, ceil_div(leaf.count, box::kWidth),
                static_cast<std::int32_t>(alive_in_leaf_.size()));
    alive_in_leaf_.push_back(leaf.count);
  }
}

std::optional<Size> Segment::row_of(std::int64_t id) const {
  if (ids_.empty() || id < ids_.front() || id > ids_.back()) return std::nullopt;
  // Each row adds at least 1 to the id. Where few ids are missing, that leaves few rows to search.
  const Size first = std::max<Size>(rows() - 1 - (ids_.back() - id), 0);
  const Size last = std::min<Size>(id - ids_.front(), rows() - 1);
  const Size row = std::lower_bound(ids_.begin() + first, ids_.begin() + last, id) - ids_.begin();
  return ids_[row] == id && !removed_[row] ? std::optional(row) : std::nullopt;
}

bool Segment::is_far_from(const double* point) const {
  return 1e5 * least_squared_distance(point) > squared_distance(low_.data(), high_.data(), dim());
}

void Segment::append(const double* point, std::int64_t id) {
  const Size offset = offset_of(rows());
  for (Size j = 0; j < dim(); ++j) open_blocks_[offset + j * box::kWidth] = point[j];
  cover(point);
  ids_.push_back(id);
  removed_.push_back(false);
  ++alive_;
}

void Segment::remove(Size row) {
  removed_[row] = true;
  --alive_;
  if (tree_) {
    tree_->double_blocks[offset_of(row)] = kInfinity;
    const Size leaf = leaf_of_block_[slot_of_row_[row] / box::kWidth];
    if (--alive_in_leaf_[leaf] == 0) empty_box(tree_->leaves[leaf].link);
  } else if (!index_) {
    open_blocks_[offset_of(row)] = kInfinity;
  }
}

void Segment::copy_alive(Points& points, std::vector<std::int64_t>& ids) const {
  constexpr Size kAhead = 16;
  const double* blocks = tree_ ? tree_->double_blocks.data() : open_blocks_.data();
  for (Size row = 0; row < rows(); ++row) {
    if (removed_[row]) continue;
    auto to = points.row(std::ssize(ids));
    ids.push_back(ids_[row]);
    if (index_) {
      to = index_->points().row(row);
      continue;
    }
    const double* from = blocks + offset_of(row);
    const double* later = blocks + offset_of(std::min(row + kAhead, rows() - 1));
    for (Size j = 0; j < dim(); ++j) {
      __builtin_prefetch(later + j * box::kWidth);
      to[j] = from[j * box::kWidth];
    }
  }
}

void Segment::cover(const double* point) {
  for (Size j = 0; j < dim(); ++j) {
    low_[j] = std::min(low_[j], point[j]);
    high_[j] = std::max(high_[j], point[j]);
  }
}

/// Moves a child's box to infinity, and so too each box above that is left with no child. A search
/// then passes over a deserted region at once.
void Segment::empty_box(box::ParentLink link) {
  for (; link.parent >= 0; link = tree_->nodes[link.parent].link) {
    double* lows = tree_->boxes_of(link.parent);
    lows[link.lane] = lows[box::kWidth + link.lane] = kInfinity;
    if (std::count(lows, lows + box::kWidth, kInfinity) < box::kWidth) return;
  }
}

Size Segment::offset_of(Size row) const {
  const Size slot = tree_ ? slot_of_row_[row] : row;
  const Size lane = slot % box::kWidth;
  return (slot - lane) * dim() + lane;
}

}  // namespace quantree::dynamic
