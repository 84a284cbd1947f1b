// A checkpoint is a magic number, then little-endian 64-bit words: the format version, the members
// of Checkpoint in order with each matrix as rows, columns and values, and last a checksum of them
// all.

#include "checkpoint.hpp"

#include <bit>
#include <cstring>

#include "input.hpp"
#include "output_file.hpp"
#include "quantree/io/files.hpp"

namespace quantree {
namespace {

constexpr std::string_view kCheckpointMagic = "\x89QTCKPT\n";
constexpr std::uint64_t kVersion = 1;

std::uint64_t checksum_with(std::uint64_t checksum, std::uint64_t word) {
  return Random(checksum, word)();
}

/// Passes each member to `archive`, in the order of the file.
template <class Archive, class State>
void transfer(Archive& archive, State& state) {
  archive.word(state.problem);
  for (auto* count : {&state.stage, &state.step, &state.ending}) archive.word(*count);
  for (auto* number : {&state.fraction, &state.distortion, &state.best_distortion})
    archive.word(*number);
  for (auto* matrix : {&state.points, &state.best, &state.memory}) {
    archive.shape(*matrix);
    for (auto& value : span_of(matrix->data(), matrix->size())) archive.word(value);
  }
}

struct Writer {
  OutputFile& file;
  std::uint64_t checksum = 0;

  template <class T>
  void word(T value) {
    checksum = checksum_with(checksum, std::bit_cast<std::uint64_t>(value));
    file.print("{}", std::string_view(reinterpret_cast<const char*>(&value), sizeof value));
  }
  void shape(const Points& matrix) {
    word(matrix.rows());
    word(matrix.cols());
  }
};

struct Reader {
  Input& input;
  std::uint64_t checksum = 0;

  [[noreturn]] void damaged() const {
    refuse("the checkpoint {} is damaged or cut short", input.name());
  }

  template <class T>
  void word(T& value) {
    const std::string_view bytes = input.take(sizeof value);
    if (bytes.size() < sizeof value) damaged();
    std::memcpy(&value, bytes.data(), sizeof value);
    checksum = checksum_with(checksum, std::bit_cast<std::uint64_t>(value));
  }
  void shape(Points& matrix) {
    Size rows = 0;
    Size columns = 0;
    word(rows);
    word(columns);
    if (rows < 0 || rows > kMaxPoints || columns < 0 || columns > kMaxDim ||
        8 * rows * columns > input.remaining().value_or(0)) {
      damaged();
    }
    matrix.resize(rows, columns);
  }
};

}  // namespace

void write_checkpoint(const Checkpoint& checkpoint, const std::filesystem::path& path) {
  OutputFile file(path);
  file.write(kCheckpointMagic);
  Writer writer{file};
  writer.word(kVersion);
  transfer(writer, checkpoint);
  writer.word(writer.checksum);
  file.commit();
}

std::shared_ptr<const Checkpoint> read_checkpoint(const std::filesystem::path& path) {
  Input input(path);
  if (input.take(std::ssize(kCheckpointMagic)) != kCheckpointMagic)
    refuse("{} is not a quantree checkpoint", input.name());
  Reader reader{input};
  std::uint64_t word = 0;
  reader.word(word);
  if (word != kVersion) {
    refuse("the checkpoint {} has format version {}, but this quantree reads version {}",
           input.name(), word, kVersion);
  }
  Checkpoint checkpoint;
  transfer(reader, checkpoint);
  const std::uint64_t expected = reader.checksum;
  reader.word(word);
  if (word != expected || !input.peek(1).empty()) reader.damaged();
  return std::make_shared<Checkpoint>(std::move(checkpoint));
}

}  // namespace quantree
