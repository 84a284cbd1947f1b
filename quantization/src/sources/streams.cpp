// Streams of samples: random draws, quasi-random (Sobol) draws, and the rows of a table. A stream
// is read in numbered blocks. A block depends only on its number and the seed, so any thread or
// rank can fetch it and get the same samples.

#include "streams.hpp"

#include <algorithm>
#include <boost/random/sobol.hpp>
#include <memory>

#include "checks.hpp"
#include "row_store.hpp"
#include "sources/source_checks.hpp"

namespace quantree {
namespace {

Size samples_in(Size block, Size samples) {
  return std::min(kBlockSize, samples - block * kBlockSize);
}

void check_draws(const Source& source, const Block& block) {
  if (!in_range(block.points.flat())) {
    refuse("the source '{}' drew a coordinate that is not finite, or is above 1e150 in size",
           source.name());
  }
}

void check_weights(const Source& source, std::span<const double> weights) {
  const auto bad = std::ranges::find_if_not(
      weights, [](double weight) { return weight >= 0 && weight <= kMaxCoordinate; });
  if (bad != weights.end()) {
    refuse("the source '{}' gave a draw the weight {}, but a weight must be from 0 to 1e150",
           source.name(), *bad);
  }
}

/// Sobol points with a random digital shift: each coordinate is xored with a fixed random word.
///
/// The sequence is linear over bits: point i + j is point i xor point j when i is a multiple of the
/// block size and j is below it. So only the first block is stored, and any other block is computed
/// from that and its own first point.
class ShiftedSobol {
 public:
  ShiftedSobol(Size dim, std::uint64_t seed) : engine_(dim), first_block_(kBlockSize * dim) {
    std::generate(first_block_.begin() + dim, first_block_.end(), engine_);  // It omits point 0.
    Random random(seed);
    for (Size j = 0; j < dim; ++j) {
      const std::uint64_t shift = random();
      for (Size i = 0; i < kBlockSize; ++i) first_block_[i * dim + j] ^= shift;
    }
  }

  void fill(Size block, std::span<double> points) const {
    const auto dim = static_cast<Size>(engine_.dimension());
    std::vector<std::uint64_t> first(dim);
    if (block > 0) {
      boost::random::sobol engine = engine_;
      engine.seed(block * kBlockSize - 1);
      std::ranges::generate(first, std::ref(engine));
    }
    for (Size i = 0; i < std::ssize(points); i += dim) {
      for (Size j = 0; j < dim; ++j) {
        const auto bits = static_cast<std::int64_t>((first_block_[i + j] ^ first[j]) >> 12U);
        points[i + j] = (static_cast<double>(bits) + 0.5) * 0x1p-52;
      }
    }
  }

 private:
  boost::random::sobol engine_;
  std::vector<std::uint64_t> first_block_;
};

bool offers_unit_cube(const Source& source) {
  std::vector<double> centre(source.dim(), 0.5);
  double weight = 1;
  return source.from_unit_cube(centre, span_of(&weight, 1));
}

}  // namespace

std::uint64_t seed_for(std::uint64_t seed, Purpose purpose, Size round) {
  return Random(Random(seed, static_cast<std::uint64_t>(purpose))(), round)();
}

Stream random_draws(const Source& source, Size samples, std::uint64_t seed) {
  return {samples, [&source, samples, seed](Size number, Block& block) {
            block.storage.resize(samples_in(number, samples) * source.dim());
            Random random(seed, number);
            source.sample(random, block.storage);
            block.points = rows_of(block.storage, source.dim());
            block.weights = nullptr;
            check_draws(source, block);
          }};
}

Stream quasi_random_draws(const Source& source, Size samples, std::uint64_t seed) {
  // Above this dimension, Sobol points are no more even than random ones, and are slower to make.
  constexpr Size kMaxSobolDim = 32;
  if (source.dim() > kMaxSobolDim || !offers_unit_cube(source)) {
    return random_draws(source, samples, seed);
  }
  const auto sobol = std::make_shared<const ShiftedSobol>(source.dim(), seed);
  return {samples, [&source, samples, sobol](Size number, Block& block) {
            const Size count = samples_in(number, samples);
            block.storage.resize(count * (source.dim() + 1));
            const auto points = span_of(block.storage.data() + count, count * source.dim());
            sobol->fill(number, points);
            std::fill_n(block.storage.begin(), count, 0);
            source.from_unit_cube(points, span_of(block.storage.data(), count));
            block.points = rows_of(points, source.dim());
            block.weights = block.storage.data();
            check_draws(source, block);
            check_weights(source, span_of(block.weights, count));
          }};
}

Stream all_rows(const Data& data) {
  return {data.size(),
          [&data](Size number, Block& block) {
            const Size first = number * kBlockSize;
            const Size count = samples_in(number, data.size());
            if (data.doubles().empty()) {
              block.storage.resize(count * data.dim());
              copy_rows(data, first, first + count, block.storage.data());
              block.points = rows_of(block.storage, data.dim());
            } else {
              block.points = {&data.doubles()[first * data.dim()], count, data.dim()};
            }
            block.weights = data.weights().size() > 0 ? &data.weights()[first] : nullptr;
          },
          1, &data};
}

Data table_of(const Stream& stream, Size dim, const Threads& threads) {
  Points rows(stream.samples, dim);
  Vector weights = Vector::Ones(stream.samples);
  threads.for_each(stream.blocks(), [&](Size number) {
    Block block;
    stream.fetch(number, block);
    std::ranges::copy(block.points.flat(), &rows(number * kBlockSize, 0));
    if (block.weights != nullptr)
      std::copy_n(block.weights, block.points.count, &weights[number * kBlockSize]);
  });
  check_mass(weights.sum());
  return Data(std::move(rows), std::move(weights));
}

Stream kept_if_small(const Stream& stream, Size dim, const Threads& threads) {
  constexpr Size kMaxKeptValues = 1 << 24;
  if (stream.samples * dim > kMaxKeptValues) return stream;
  const auto table = std::make_shared<const Data>(table_of(stream, dim, threads));
  return {stream.samples, [table, rows = all_rows(*table)](Size number, Block& block) {
            rows.fetch(number, block);
          }};
}

}  // namespace quantree
