#pragma once

#include <zlib.h>

#include "input.hpp"

namespace quantree {

/// Unpacks a deflated stream, through zlib.
class Inflater {
 public:
  enum class Wrapping { none, gzip };

  Inflater(Input packed, Wrapping wrapping);
  ~Inflater() { inflateEnd(&stream_); }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;

  /// An Input::Fill. With gzip's wrapping, it goes on through all the members of the file.
  Size fill(std::span<char> bytes);

 private:
  /// Whether another member of a gzip file follows the one that has ended.
  bool starts_again();

  Input packed_;
  Wrapping wrapping_;
  z_stream stream_{};
  bool ended_ = false;
};

constexpr std::string_view kGzipMark = "\x1f\x8b";

}  // namespace quantree
