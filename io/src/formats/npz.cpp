// NumPy's archives of arrays, and other zip files that hold one file.

#include <algorithm>
#include <map>

#include "binary/zip.hpp"
#include "formats/scipy_matrix.hpp"

namespace quantree {
namespace {

std::string array_name(const ZipMember& member) {
  return member.name.substr(0, member.name.size() - (member.name.ends_with(".npy") ? 4 : 0));
}

std::string listing(const std::vector<ZipMember>& members) {
  std::vector<std::string> names(members.size());
  std::ranges::transform(members, names.begin(), array_name);
  return quote_some(names);
}

/// A file that was appended to an archive hides an earlier one of its name, as it does for NumPy.
std::vector<ZipMember> latest_of_each_name(const std::vector<ZipMember>& all) {
  std::vector<ZipMember> members;
  std::map<std::string, std::size_t> places;
  for (const ZipMember& member : all) {
    const auto [entry, is_new] = places.emplace(member.name, members.size());
    (is_new ? members.emplace_back() : members[entry->second]) = member;
  }
  return members;
}

Input unpack_npz(Input archive) {
  const std::vector<ZipMember> members = latest_of_each_name(list_zip(archive));
  if (members.empty()) refuse("{} is an empty archive", archive.name());
  for (const ZipMember& member : members) {
    if (member.name.starts_with("xl/workbook.") || member.name == "content.xml")
      refuse("{} is an Excel or OpenDocument workbook; save the sheet as CSV", archive.name());
    if (member.name.ends_with("/data.pkl"))
      refuse("{} is a PyTorch file; save a tensor as safetensors or .npy", archive.name());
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
          .help = "a sparse matrix of SciPy, or NumPy arrays, of which FILE.npz:NAME chooses one",
          .endings = {".npz"},
          .marks = [](const Opening& file) { return has_zip_mark(file.bytes); },
          .needs_mark = true,
          .read_matrix = read_scipy_matrix,
          .unpack = unpack_npz,
          .holds_matrix = holds_scipy_matrix};
}

}  // namespace quantree
