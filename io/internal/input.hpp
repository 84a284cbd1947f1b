#pragma once

#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "checks.hpp"

namespace quantree {

/// A file, standard input or the content of an archive, read through a buffer that the caller can
/// look into.
class Input {
 public:
  /// Fills the span with the next bytes, and returns how many. Fewer than it holds mean the end.
  using Fill = std::function<Size(std::span<char>)>;

  /// `path` may be FILE.npz:NAME or FILE.safetensors:NAME, which opens the file and sets member().
  explicit Input(const std::filesystem::path& path);
  /// The content of another input, as if it were at `path`.
  Input(std::string name, std::filesystem::path path, Fill fill);

  /// The file's name for messages, quoted.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// The path whose ending tells the format, if the bytes do not.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// The NAME of FILE.npz:NAME or FILE.safetensors:NAME, and else empty.
  [[nodiscard]] const std::string& member() const { return member_; }
  /// The bytes not yet taken, if the input is a regular file.
  [[nodiscard]] std::optional<Size> remaining() const;

  /// The next `count` bytes, or fewer at the end. peek() leaves them to be read again, and take()
  /// moves past them. A view is valid until the next call.
  std::string_view peek(Size count);
  std::string_view take(Size count);
  /// take(), refusing a file that ends sooner.
  std::string_view take_all(Size count);
  /// take_all(), without holding the bytes.
  void skip(Size count);

  /// A separate Input over the next `count` bytes, so that a reader can try them without taking
  /// them. It is valid as long as the view of peek(count) would be.
  Input preview(Size count);

  /// How many bytes are left, for checking a size that a header claims. A stream has no known size,
  /// so it is read ahead into memory, until it ends or has at least `enough` bytes.
  Size held(double enough);
  /// Goes to a byte counted from the start. On a stream, held() must first have read all of it,
  /// before anything was taken.
  void seek(Size offset);
  /// The number of the next byte.
  [[nodiscard]] Size position() const { return taken_; }
  /// Reads from any place of a regular file, on any thread. Refuses one that has since shrunk.
  void read_at(Size offset, std::span<char> bytes) const;

  /// The most coordinates that a row may have. A grid for sparse data may have more than a table.
  [[nodiscard]] Size max_dim() const { return max_dim_; }
  void set_max_dim(Size dim) { max_dim_ = dim; }

 private:
  Size max_dim_ = kMaxDim;
  std::filesystem::path path_;
  std::string member_;
  std::string name_;
  std::shared_ptr<std::FILE> file_;
  Fill fill_;
  std::optional<Size> size_;
  std::string buffer_;
  Size position_ = 0;
  Size taken_ = 0;
  bool ended_ = false;
};

/// The file that a path reads: the path itself, unless it names an array within a file.
std::filesystem::path file_of(const std::filesystem::path& path);

/// Text from a user, made safe to stand in a one-line message: quoted, shortened and printable.
std::string quote(std::string_view text);

/// The first few names, quoted, for a message that asks the user to choose one.
std::string quote_some(const std::vector<std::string>& names);

/// How messages name a file: quoted in full, or "standard input".
std::string describe(const std::filesystem::path& path);

/// The same for a file that is written, where "-" is standard output.
std::string describe_output(const std::filesystem::path& path);

/// The extension in lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

}  // namespace quantree
