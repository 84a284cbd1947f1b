#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "checks.hpp"

namespace quantree {

/// A file or standard input, read through a buffer that the caller can look into.
class Input {
 public:
  explicit Input(const std::filesystem::path& path);

  /// The file's name for messages, quoted.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// The bytes not yet taken, if the input is a regular file.
  [[nodiscard]] std::optional<Size> remaining() const;

  /// The next `count` bytes, or fewer at the end. Views last until the next call.
  std::string_view peek(Size count);
  std::string_view take(Size count);

 private:
  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::optional<Size> size_;
  std::string buffer_;
  Size position_ = 0;
  Size taken_ = 0;
};

/// Text from a user, made safe to stand in a one-line message: quoted, shortened and printable.
std::string quote(std::string_view text);

/// How messages name a file: quoted in full, or "standard input".
std::string describe(const std::filesystem::path& path);

/// The extension in lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

}  // namespace quantree
