#include "input.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include "text.hpp"

namespace quantree {
namespace {

constexpr Size kChunk = Size{1} << 16;

std::string printable(std::string_view text) {
  std::string result;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    result += byte < 0x20 || byte == 0x7f ? fmt::format("\\x{:02x}", byte) : std::string(1, c);
  }
  return result;
}

int keep_open(std::FILE* /*file*/) {
  return 0;
}

}  // namespace

std::string quote(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  return fmt::format("'{}{}'", printable(text.substr(0, kLongest)),
                     text.size() > kLongest ? "..." : "");
}

std::string describe(const std::filesystem::path& path) {
  return path == "-" ? "standard input" : fmt::format("'{}'", printable(path.native()));
}

std::string extension_of(const std::filesystem::path& path) {
  return lower_case(path.extension().native());
}

Input::Input(const std::filesystem::path& path)
    : name_(describe(path)),
      file_(path == "-" ? stdin : std::fopen(path.c_str(), "rb"),
            path == "-" ? keep_open : std::fclose) {
  if (!file_) refuse("cannot open {}: {}", name_, std::generic_category().message(errno));
  struct stat status {};
  if (fstat(fileno(file_.get()), &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
}

std::optional<Size> Input::remaining() const {
  return size_ ? std::optional(*size_ - taken_) : std::nullopt;
}

std::string_view Input::peek(Size count) {
  const Size held = std::ssize(buffer_) - position_;
  if (held < count && std::feof(file_.get()) == 0) {
    buffer_.erase(0, std::exchange(position_, 0));
    const Size wanted = std::max(count - held, kChunk);
    buffer_.resize(held + wanted);
    buffer_.resize(held + std::fread(&buffer_[held], 1, wanted, file_.get()));
    if (std::ferror(file_.get()) != 0) {
      refuse("cannot read {}: {}", name_, std::generic_category().message(errno));
    }
  }
  return std::string_view(buffer_).substr(position_, count);
}

std::string_view Input::take(Size count) {
  const std::string_view bytes = peek(count);
  position_ += std::ssize(bytes);
  taken_ += std::ssize(bytes);
  return bytes;
}

}  // namespace quantree
