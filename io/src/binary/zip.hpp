#pragma once

// ZIP archives, with their 64-bit extension, as PKWARE's APPNOTE lays them out.

#include <cstdint>
#include <vector>

#include "input.hpp"

namespace quantree {

struct ZipMember {
  std::string name;
  bool encrypted = false;
  int method = 0;
  std::uint32_t checksum = 0;
  Size size = 0;    ///< Unpacked.
  Size offset = 0;  ///< Where its local header is, from the start of the archive.
};

bool has_zip_mark(std::string_view start);

/// The files in the archive's directory. Nothing may have been taken from `archive`.
std::vector<ZipMember> list_zip(Input& archive);

/// The content of a member. Its size and checksum are checked when its end is read.
Input open_zip_member(Input archive, const ZipMember& member);
/// The same, for reading several members in turn. The archive must outlive the result.
Input borrow_zip_member(Input& archive, const ZipMember& member);

}  // namespace quantree
