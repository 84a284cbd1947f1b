#include "engine/fingerprint.hpp"

#include <bit>

#include "engine/streams.hpp"

namespace quantree {
namespace {

/// Drawn coordinates that are hashed. More tell laws apart by rarer events, and delay the first
/// checkpoint; these take a few milliseconds.
constexpr Size kHashedCoordinates = Size{1} << 20;
/// The same for from_unit_cube, which is slower and describes the same law.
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

  void add_samples(const Stream& stream) {
    Block block;
    for (Size number = 0; number < stream.blocks(); ++number) {
      stream.fetch(number, block);
      add_numbers(block.points.flat());
      add_numbers(span_of(block.weights, block.weights != nullptr ? block.points.count : 0));
    }
  }

  [[nodiscard]] std::uint64_t value() const { return Random(state_)(); }

 private:
  std::uint64_t state_ = 1;
};

}  // namespace

std::uint64_t fingerprint(const Source& source, const OptimizeOptions& options) {
  Hash hash;
  hash.add_word(source.dim());
  hash.add_word(options.size);
  hash.add_word(options.seed);
  hash.add_text(name_of(options.effort));
  hash.add_numbers(span_of(&options.power, 1));
  hash.add_numbers(rows_of(options.start).flat());
  hash.add_text(source.name());
  hash.add_text(source.offered_identity());
  if (const Data* data = source.offered_rows()) {
    hash.add_samples(all_rows(*data));
  } else {
    hash.add_samples(random_draws(source, kHashedCoordinates / source.dim(), 0));
    hash.add_samples(even_draws(source, kHashedEvenCoordinates / source.dim(), 0));
  }
  return hash.value();
}

}  // namespace quantree
