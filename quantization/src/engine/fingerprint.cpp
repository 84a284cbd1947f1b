#include "engine/fingerprint.hpp"

#include <atomic>
#include <bit>

#include "rule_tables.hpp"

namespace quantree {
namespace {

/// A law is identified by hashing this many coordinates of its draws, which takes a few
/// milliseconds. More would tell apart laws that differ in rarer events, but would delay the first
/// checkpoint.
constexpr Size kHashedCoordinates = Size{1} << 20;
/// The number of coordinates hashed from Source::from_unit_cube. It is smaller because that
/// function is slower, and describes the same law.
constexpr Size kHashedEvenCoordinates = Size{1} << 14;

class Hash {
 public:
  /// A bijection of the state for each word, so one changed word always changes the hash.
  void add_word(std::uint64_t word) {
    state_ = std::rotl((state_ ^ word) * 0x9e3779b97f4a7c15, 29);
  }

  void add_text(std::string_view text) {
    add_word(text.size());
    for (const char c : text) add_word(static_cast<unsigned char>(c));
  }

  void add_numbers(std::span<const double> values) {
    add_word(values.size());
    for (const double value : values) add_word(std::bit_cast<std::uint64_t>(value));
  }

  void add_samples(const Stream& stream) { add_blocks(stream, {0, stream.blocks()}); }

  void add_blocks(const Stream& stream, Shard shard) {
    Block block;
    for (Size number = shard.begin; number < shard.end; ++number) {
      stream.fetch(number, block);
      add_numbers(block.points.flat());
      add_numbers(span_of(block.weights, block.weights != nullptr ? block.points.count : 0));
    }
  }

  [[nodiscard]] std::uint64_t value() const { return Random(state_)(); }

 private:
  std::uint64_t state_ = 1;
};

void add_rows(const Data& data, Assigner* readers, Hash& hash) {
  constexpr Size kSampledBlocks = 16;
  const Stream rows = all_rows(data);
  const bool stored = !data.is_in_memory();
  hash.add_word(data.size());
  if (readers == nullptr) {
    const Size step = stored ? ceil_div(rows.blocks(), kSampledBlocks) : 1;
    for (Size block = 0; block < rows.blocks(); block += step)
      hash.add_blocks(rows, {block, block + 1});
    return;
  }
  // Each block is hashed alone and the hashes are added, so the result does not depend on which
  // thread or rank reads which block.
  const std::vector<Shard> shards =
      stored ? readers->own_shards(rows) : std::vector<Shard>{{0, rows.blocks()}};
  std::atomic<std::uint64_t> own = 0;
  readers->executor().threads().for_each(std::ssize(shards), [&](Size shard) {
    for (Size block = shards[shard].begin; block < shards[shard].end; ++block) {
      Hash one;
      one.add_word(block);
      one.add_blocks(rows, {block, block + 1});
      own += one.value();
    }
  });
  // Ranks exchange doubles, which hold 32 bits exactly but not 64, so the sum is sent in halves.
  std::vector<double> halves{static_cast<double>(own >> 32U),
                             static_cast<double>(own & 0xffffffffU)};
  if (stored) halves = readers->executor().concatenate(halves);
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < halves.size(); i += 2)
    sum +=
        (static_cast<std::uint64_t>(halves[i]) << 32U) + static_cast<std::uint64_t>(halves[i + 1]);
  hash.add_word(sum);
}

}  // namespace

std::uint64_t fingerprint(const Source& source, const OptimizeOptions& options, Assigner* readers) {
  Hash hash;
  hash.add_word(source.dim());
  hash.add_word(options.size);
  hash.add_word(options.seed);
  hash.add_text(name_of(options.effort));
  hash.add_numbers(span_of(&options.power, 1));
  hash.add_numbers(rows_of(options.start).flat());
  // The standard rules add nothing to the hash, so that it matches the checkpoints of releases that
  // had no choice of rules.
  if (!has_standard_rules(options)) {
    hash.add_text(assignment_row(options).name);
    hash.add_text(update_row(options).name);
  }
  // Nor do these options, at their defaults.
  if (options.init != Init::automatic || options.schedule != Schedule::automatic) {
    hash.add_word(static_cast<std::uint64_t>(options.init));
    hash.add_word(static_cast<std::uint64_t>(options.schedule));
    hash.add_numbers(options.step);
  }
  if (options.entropy) hash.add_numbers(span_of(&*options.entropy, 1));
  if (options.spherical) hash.add_text("spherical");
  if (has_size_limits(options)) {
    hash.add_word(options.min_size);
    hash.add_word(options.max_size);
  }
  hash.add_text(source.name());
  hash.add_text(source.offered_identity());
  if (const Data* data = source.offered_rows()) {
    add_rows(*data, readers, hash);
  } else {
    hash.add_samples(random_draws(source, kHashedCoordinates / source.dim(), 0));
    hash.add_samples(quasi_random_draws(source, kHashedEvenCoordinates / source.dim(), 0));
  }
  return hash.value();
}

}  // namespace quantree
