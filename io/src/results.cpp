#include <array>

#include "formats.hpp"
#include "labels.hpp"

namespace quantree {
namespace {

/// A file of one whole number for each of so many rows, which come in parts.
class ColumnFile {
 public:
  ColumnFile(const std::filesystem::path& path, std::string_view name, Size rows)
      : file_(path), format_(format_named_by(path)) {
    if (format_.write_indices != nullptr) {
      format_.write_indices({}, std::array{rows}, file_);
    } else {
      file_.print("{}\n", name);
    }
  }

  void add(std::span<const std::int32_t> values) {
    written_ += std::ssize(values);
    if (format_.write_indices != nullptr) return format_.write_indices(values, {}, file_);
    for (const std::int32_t value : values) file_.print("{}\n", value);
  }

  /// Writes -1 for each row before this one that has no value yet.
  void skip_to(Size row) {
    while (written_ < row) add(std::array<std::int32_t, 1>{-1});
  }

  void commit() { file_.commit(); }

 private:
  OutputFile file_;
  const FormatRow& format_;
  Size written_ = 0;
};

}  // namespace

void write_neighbors(const Neighbors& found, const std::filesystem::path& path,
                     std::string_view last_column) {
  const auto& [indices, distances] = found;
  OutputFile file(path);
  if (const auto write = format_named_by(path).write_indices) {
    write(span_of(indices.data(), indices.size()), std::array{indices.rows(), indices.cols()},
          file);
  } else {
    file.print("query,index,{}\n", last_column);
    for (Size q = 0; q < indices.rows(); ++q) {
      for (Size i = 0; i < indices.cols() && indices(q, i) >= 0; ++i)
        file.print("{},{},{}\n", q, indices(q, i), distances(q, i));
    }
  }
  file.commit();
}

void write_neighbors(const FlatNeighbors& found, const std::filesystem::path& path,
                     std::string_view last_column) {
  OutputFile file(path);
  file.print("query,index,{}\n", last_column);
  for (Size q = 0; q + 1 < std::ssize(found.offsets); ++q) {
    for (Size i = found.offsets[q]; i < found.offsets[q + 1]; ++i)
      file.print("{},{},{}\n", q, found.indices[i], found.squared_distances[i]);
  }
  file.commit();
}

void write_counts(std::span<const Size> counts, const std::filesystem::path& path) {
  ColumnFile file(path, "count", std::ssize(counts));
  file.add(std::vector<std::int32_t>(counts.begin(), counts.end()));
  file.commit();
}

void write_labels(const Data& data, const DroppedRows& dropped, const Grid& grid,
                  const OptimizeOptions& options, const std::filesystem::path& path,
                  Communicator* communicator) {
  std::unique_ptr<ColumnFile> file;
  if (communicator == nullptr || communicator->rank() == 0)
    file = std::make_unique<ColumnFile>(path, "label", data.size() + dropped.count());
  Size labelled = 0;
  stream_labels(data, grid, options, communicator, [&](std::span<const std::int32_t> cells) {
    while (!cells.empty()) {
      const Size run = dropped.next_gap(labelled, labelled + std::ssize(cells)) - labelled;
      file->skip_to(dropped.file_row(labelled));
      file->add(cells.first(run));
      cells = cells.subspan(run);
      labelled += run;
    }
  });
  if (!file) return;
  file->skip_to(data.size() + dropped.count());
  file->commit();
}

void write_labels(const Data& data, const Grid& grid, const std::filesystem::path& path,
                  int threads) {
  OptimizeOptions options;
  options.threads = threads;
  write_labels(data, DroppedRows(), grid, options, path);
}

void write_trace(const std::vector<TracePoint>& trace, const std::filesystem::path& path) {
  OutputFile file(path);
  file.write("step,searches,seconds,distortion\n");
  for (const TracePoint& point : trace)
    file.print("{},{},{},{}\n", point.step, point.searches, point.seconds, point.distortion);
  file.commit();
}

}  // namespace quantree
