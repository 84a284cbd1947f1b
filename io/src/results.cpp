#include <array>

#include "formats.hpp"
#include "labels.hpp"

namespace quantree {
namespace {

constexpr std::string_view kHeader = "query,index,squared_distance\n";

}  // namespace

void write_neighbors(const Neighbors& found, const std::filesystem::path& path) {
  const auto& [indices, distances] = found;
  OutputFile file(path);
  if (const auto write = format_named_by(path).write_indices) {
    write(span_of(indices.data(), indices.size()), std::array{indices.rows(), indices.cols()},
          file);
  } else {
    file.write(kHeader);
    for (Size q = 0; q < indices.rows(); ++q) {
      for (Size i = 0; i < indices.cols(); ++i)
        file.print("{},{},{}\n", q, indices(q, i), distances(q, i));
    }
  }
  file.commit();
}

void write_neighbors(const NeighborLists& found, const std::filesystem::path& path) {
  OutputFile file(path);
  file.write(kHeader);
  for (Size q = 0; q < std::ssize(found); ++q) {
    for (const auto [distance, index] : found[q]) file.print("{},{},{}\n", q, index, distance);
  }
  file.commit();
}

void write_labels(const Data& data, const Grid& grid, const IndexOptions& options,
                  const std::filesystem::path& path) {
  const Labels found = label_rows(data, grid.points(), options);
  const auto labels = span_of(found.cells.data(), found.cells.size());
  OutputFile file(path);
  if (const auto write = format_named_by(path).write_indices) {
    write(labels, std::array{std::ssize(labels)}, file);
  } else {
    file.write("label\n");
    for (const std::int32_t label : labels) file.print("{}\n", label);
  }
  file.commit();
}

}  // namespace quantree
