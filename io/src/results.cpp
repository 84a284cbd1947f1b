#include <array>

#include "formats.hpp"
#include "labels.hpp"

namespace quantree {
namespace {

constexpr std::string_view kHeader = "query,index,squared_distance\n";

void write_column(std::string_view name, std::span<const std::int32_t> values,
                  const std::filesystem::path& path) {
  OutputFile file(path);
  if (const auto write = format_named_by(path).write_indices) {
    write(values, std::array{std::ssize(values)}, file);
  } else {
    file.print("{}\n", name);
    for (const std::int32_t value : values) file.print("{}\n", value);
  }
  file.commit();
}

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
      for (Size i = 0; i < indices.cols() && indices(q, i) >= 0; ++i)
        file.print("{},{},{}\n", q, indices(q, i), distances(q, i));
    }
  }
  file.commit();
}

void write_neighbors(const FlatNeighbors& found, const std::filesystem::path& path) {
  OutputFile file(path);
  file.write(kHeader);
  for (Size q = 0; q + 1 < std::ssize(found.offsets); ++q) {
    for (Size i = found.offsets[q]; i < found.offsets[q + 1]; ++i)
      file.print("{},{},{}\n", q, found.indices[i], found.squared_distances[i]);
  }
  file.commit();
}

void write_counts(std::span<const Size> counts, const std::filesystem::path& path) {
  write_column("count", std::vector<std::int32_t>(counts.begin(), counts.end()), path);
}

void write_labels(const Data& data, const Grid& grid, const IndexOptions& options,
                  const std::filesystem::path& path) {
  const Labels found = label_rows(data, grid.points(), options);
  write_column("label", span_of(found.cells.data(), found.cells.size()), path);
}

}  // namespace quantree
