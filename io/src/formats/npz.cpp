// NumPy's archives of arrays, and other zip files that hold one file.

#include <fmt/ranges.h>

#include <algorithm>

#include "binary/zip.hpp"
#include "formats.hpp"

namespace quantree {
namespace {

std::string array_name(const ZipMember& member) {
  return member.name.substr(0, member.name.size() - (member.name.ends_with(".npy") ? 4 : 0));
}

std::string listing(const std::vector<ZipMember>& members) {
  constexpr std::size_t kMostListed = 20;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min(members.size(), kMostListed); ++i)
    names.push_back(quote(array_name(members[i])));
  if (members.size() > kMostListed) names.emplace_back("...");
  return fmt::to_string(fmt::join(names, ", "));
}

Input unpack_npz(Input archive) {
  const std::vector<ZipMember> members = list_zip(archive);
  if (members.empty()) refuse("{} is an empty archive", archive.name());
  for (const ZipMember& member : members) {
    if (member.name.starts_with("xl/workbook.") || member.name == "content.xml")
      refuse("{} is an Excel or OpenDocument workbook; save the sheet as CSV", archive.name());
  }
  if (archive.member().empty() && members.size() > 1) {
    refuse("{} holds {}; {}", archive.name(), listing(members),
           extension_of(archive.path()) == ".npz" ? "choose one, as in FILE.npz:NAME"
                                                  : "unpack the one that you want");
  }
  const auto chosen = std::ranges::find_if(members, [&](const ZipMember& member) {
    return archive.member().empty() || archive.member() == member.name ||
           archive.member() == array_name(member);
  });
  if (chosen == members.end()) {
    refuse("{} has no array {}, only {}", describe(archive.path()), quote(archive.member()),
           listing(members));
  }
  return open_zip_member(std::move(archive), *chosen);
}

}  // namespace

FormatRow npz_format() {
  return {.name = "npz",
          .help = "an archive of NumPy arrays; FILE.npz:NAME chooses among several",
          .endings = {".npz"},
          .marks = has_zip_mark,
          .needs_mark = true,
          .unpack = unpack_npz};
}

}  // namespace quantree
