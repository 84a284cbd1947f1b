// Reads zip archives, of which NumPy's .npz is one, as PKWARE's APPNOTE lays them out.
//
// An archive is read from its end. The last record there points to the central directory, which has
// an entry for each member with its name, size, CRC-32 and offset. At that offset stand a local
// header and then the member's bytes, stored as they are or compressed by DEFLATE. Each record
// starts with "PK" and two bytes that give its kind, and the numbers in calls of load() are the
// offsets of its fields. In the ZIP64 extension, sizes and offsets that need 64 bits stand in
// further records and in an entry's extra fields.

#include "binary/zip.hpp"

#include <algorithm>
#include <utility>

#include "binary/inflater.hpp"
#include "binary/number_type.hpp"

namespace quantree {
namespace {

constexpr std::string_view kMemberMark = "PK\3\4";
constexpr std::string_view kEndMark = "PK\5\6";
/// A field of 32 bits holds this when its true value is in the ZIP64 extra field.
constexpr Size kZip64Placeholder = 0xffffffff;
constexpr int kStored = 0;
constexpr int kDeflated = 8;

[[noreturn]] void refuse_damaged_zip(const std::string& name) {
  refuse("{} is cut short or damaged: its zip directory cannot be read", name);
}

/// Takes a record of `length` bytes, which must start with the signature `mark`.
std::string_view take_marked(Input& archive, std::string_view mark, Size length) {
  const std::string_view bytes = archive.take(length);
  if (std::ssize(bytes) < length || !bytes.starts_with(mark)) refuse_damaged_zip(archive.name());
  return bytes;
}

/// Goes to the central directory, and returns the number of its entries.
Size find_directory(Input& archive) {
  constexpr Size kEndLength = 22;
  constexpr Size kLocatorLength = 20;
  const Size size = archive.held(std::numeric_limits<double>::infinity());
  const Size length = std::min(size, kLocatorLength + kEndLength + 0xffff);  // With a comment.
  archive.seek(size - length);
  const std::string tail(archive.take_all(length));
  const auto end = static_cast<Size>(tail.rfind(kEndMark));
  if (end < 0 || end + kEndLength > length) refuse_damaged_zip(archive.name());
  Size count = load<std::uint16_t>(tail, end + 10);
  Size offset = load<std::uint32_t>(tail, end + 16);
  // A ZIP64 archive has a locator just before the end record, which points to a wider one.
  if (end >= kLocatorLength && tail.substr(end - kLocatorLength, 4) == "PK\6\7") {
    archive.seek(load<Size>(tail, end - kLocatorLength + 8));
    const std::string_view wide = take_marked(archive, "PK\6\6", 56);
    count = load<Size>(wide, 32);
    offset = load<Size>(wide, 48);
  }
  archive.seek(offset);
  return count;
}

/// Reads one entry of the central directory.
ZipMember read_entry(Input& archive) {
  const std::string entry(take_marked(archive, "PK\1\2", 46));
  ZipMember member{.name = std::string(archive.take_all(load<std::uint16_t>(entry, 28))),
                   .encrypted = (load<std::uint16_t>(entry, 8) & 1U) != 0,
                   .method = load<std::uint16_t>(entry, 10),
                   .checksum = load<std::uint32_t>(entry, 16),
                   .size = load<std::uint32_t>(entry, 24),
                   .offset = load<std::uint32_t>(entry, 42)};
  Size packed_size = load<std::uint32_t>(entry, 20);
  // Each extra field is an id, a length and its data. The id 1 is ZIP64's, which has a value for
  // each of the three fields below that holds the placeholder, in that order.
  for (std::string_view extras = archive.take_all(load<std::uint16_t>(entry, 30));
       extras.size() >= 4;) {
    const std::string_view extra = extras.substr(4, load<std::uint16_t>(extras, 2));
    Size at = 0;
    for (Size* field : {&member.size, &packed_size, &member.offset}) {
      if (load<std::uint16_t>(extras) != 1 || *field != kZip64Placeholder) continue;
      if (at + 8 > std::ssize(extra)) refuse_damaged_zip(archive.name());
      *field = load<Size>(extra, std::exchange(at, at + 8));
    }
    extras.remove_prefix(4 + extra.size());
  }
  archive.take_all(load<std::uint16_t>(entry, 32));
  if (member.size < 0) refuse_damaged_zip(archive.name());
  return member;
}

Input::Fill stored_bytes(Input archive, Size size) {
  return [from = std::make_shared<Input>(std::move(archive)), size](std::span<char> to) mutable {
    const Size count = std::min(size, std::ssize(to));
    std::ranges::copy(from->take_all(count), to.begin());
    size -= count;
    return count;
  };
}

Input::Fill inflated_bytes(Input archive) {
  const auto inflater = std::make_shared<Inflater>(std::move(archive), Inflater::Wrapping::none);
  return [inflater](std::span<char> bytes) { return inflater->fill(bytes); };
}

/// The content of the member whose local header comes next.
Input zip_member_here(Input archive, const ZipMember& member) {
  const std::string name = archive.name();
  if (member.encrypted || (member.method != kStored && member.method != kDeflated))
    refuse("{} is encrypted, or not compressed by deflate; unpack it first", name);
  const std::string_view header = take_marked(archive, kMemberMark, 30);
  archive.take_all(load<std::uint16_t>(header, 26) + load<std::uint16_t>(header, 28));
  const Input::Fill fill = member.method == kStored ? stored_bytes(std::move(archive), member.size)
                                                    : inflated_bytes(std::move(archive));
  return {name, member.name,
          [=, size = Size{0}, checksum = uLong{0}](std::span<char> bytes) mutable {
            const Size count = fill(bytes);
            size += count;
            checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(bytes.data()), count);
            if (count < std::ssize(bytes) && (size != member.size || checksum != member.checksum))
              refuse("{} is damaged: its content does not match its checksum", name);
            return count;
          }};
}

}  // namespace

bool has_zip_mark(std::string_view start) {
  return start.starts_with(kMemberMark) || start.starts_with(kEndMark);
}

std::vector<ZipMember> list_zip(Input& archive) {
  std::vector<ZipMember> members;
  for (Size left = find_directory(archive); left > 0; --left) {
    ZipMember member = read_entry(archive);
    // Neither folders nor the notes that macOS adds are files.
    if (!member.name.ends_with('/') && !member.name.starts_with("__MACOSX/"))
      members.push_back(std::move(member));
  }
  return members;
}

Input borrow_zip_member(Input& archive, const ZipMember& member) {
  archive.seek(member.offset);
  const auto fill = [&archive](std::span<char> to) {
    return std::ranges::copy(archive.take(std::ssize(to)), to.begin()).out - to.begin();
  };
  return zip_member_here({archive.name(), archive.path(), fill}, member);
}

Input open_zip_member(Input archive, const ZipMember& member) {
  archive.seek(member.offset);
  return zip_member_here(std::move(archive), member);
}

}  // namespace quantree
