// Tables that stay in their files, and tables of several files.

#include "binary/records.hpp"
#include "missing.hpp"
#include "platform.hpp"
#include "row_store.hpp"

namespace quantree {
namespace {

/// The records of a regular file, which are read each time that they are needed.
class RecordFile {
 public:
  /// The input is at the first record.
  RecordFile(Input input, Records records)
      : input_(std::move(input)), records_(std::move(records)) {}

  [[nodiscard]] const std::string& name() const { return input_.name(); }
  [[nodiscard]] const Records& records() const { return records_; }

  /// Copies coordinates, without checking them.
  void read(Size begin, Size end, double* to) const {
    for_parts(begin, end, [&](std::string_view bytes, Size first) {
      records_.convert(bytes, first, to + (first - begin) * records_.dim());
    });
  }

  [[nodiscard]] Vector weights(Size count) const {
    const std::optional<Fields> field = records_.weights;
    if (!field) return {};
    check_memory(16.0 * static_cast<double>(count), "the weights");
    Vector all(count);
    for_parts(0, count, [&](std::string_view bytes, Size first) {
      field->type.convert(&bytes[field->offset], records_.bytes, std::ssize(bytes) / records_.bytes,
                          &all[first], 1);
    });
    return all;
  }

 private:
  void for_parts(Size begin, Size end, const auto& use) const {
    thread_local std::string bytes;
    const Size at_once = ceil_div(1 << 16, records_.bytes);
    for (Size first = begin; first < end; first += at_once) {
      const Size length = std::min(at_once, end - first) * records_.bytes;
      if (std::ssize(bytes) < length) bytes.resize(length);
      input_.read_at(input_.position() + first * records_.bytes, span_of(bytes.data(), length));
      use(std::string_view(bytes).substr(0, length), first);
    }
  }

  Input input_;
  Records records_;
};

/// The rows of a file of `count` records, but for those that were dropped.
class FileRows final : public RowStore {
 public:
  FileRows(RecordFile file, Size count, DroppedRows dropped)
      : RowStore(count - dropped.count(), file.records().dim(), file.records().narrow()),
        file_(std::move(file)),
        dropped_(std::move(dropped)) {}

  void read(Size begin, Size end, double* to) const override {
    const Size dim = file_.records().dim();
    while (begin < end) {
      const Size first = dropped_.file_row(begin);
      const Size count = dropped_.next_gap(begin, end) - begin;
      file_.read(first, first + count, to);
      check_complete({to, count, dim}, file_.name(), first);
      to += count * dim;
      begin += count;
    }
  }

 private:
  RecordFile file_;
  DroppedRows dropped_;
};

class JoinedRows final : public RowStore {
 public:
  /// `starts` has the first row of each part, and then the number of rows.
  JoinedRows(std::vector<Data> parts, std::vector<Size> starts)
      : RowStore(starts.back(), parts[0].dim(), std::ranges::all_of(parts, is_narrow)),
        parts_(std::move(parts)),
        starts_(std::move(starts)) {}

  void read(Size begin, Size end, double* to) const override {
    for (Size i = std::ranges::upper_bound(starts_, begin) - starts_.begin() - 1; begin < end;
         ++i) {
      const Size last = std::min(end, starts_[i + 1]);
      copy_rows(parts_[i], begin - starts_[i], last - starts_[i], to);
      to += (last - begin) * parts_[i].dim();
      begin = last;
    }
  }

 private:
  std::vector<Data> parts_;
  std::vector<Size> starts_;
};

/// Reads the whole file once, to find the rows that lack a coordinate or their weight. It takes
/// their weights out of `weights`.
DroppedRows find_incomplete_rows(const RecordFile& file, Size count, Vector& weights,
                                 const ReadOptions& options) {
  const bool weighted = weights.size() > 0;
  std::vector<Size> rows;
  Points part(ceil_div(1 << 14, file.records().dim()), file.records().dim());
  for (Size row = 0; row < count; ++row) {
    if (row % part.rows() == 0) file.read(row, std::min(row + part.rows(), count), part.data());
    if (part.row(row % part.rows()).hasNaN() || (weighted && std::isnan(weights[row]))) {
      rows.push_back(row);
    } else if (weighted) {
      weights[row - std::ssize(rows)] = weights[row];
    }
  }
  if (weighted) weights.conservativeResize(count - std::ssize(rows));
  report_dropped(rows, count, options, file.name());
  DroppedRows dropped;
  for (const Size row : rows) dropped.add(row);
  return dropped;
}

/// Nothing, if the file is not one of records.
std::optional<FileContent> leave_in_file(const std::filesystem::path& path,
                                         const ReadOptions& options) {
  std::error_code ignored;
  if (path == "-" || !std::filesystem::is_regular_file(file_of(path), ignored)) return std::nullopt;
  Input input(path);
  const FormatRow& format = format_of(input);
  const auto records = format.locate != nullptr && format.names(input.path())
                           ? format.locate(input, options)
                           : nullptr;
  if (!records) return std::nullopt;
  const Size count = records->count.value_or(input.held(0) / records->bytes);
  if (!records->count && input.held(0) % records->bytes != 0)
    refuse("{} is cut short, in row {}", input.name(), count + 1);
  if (count == 0) refuse("{} has no points", input.name());
  RecordFile file(std::move(input), std::move(*records));
  Vector weights = file.weights(count);
  DroppedRows dropped;
  if (options.missing == Missing::drop)
    dropped = find_incomplete_rows(file, count, weights, options);
  check_complete(weights, file.name());
  return {
      {RowStore::as_data(std::make_shared<FileRows>(std::move(file), count, std::move(dropped))),
       std::move(weights)}};
}

bool are_small(const std::vector<std::filesystem::path>& paths) {
  constexpr double kMaxLoaded = 0x1p28;
  double bytes = 0;
  for (const std::filesystem::path& path : paths) {
    std::error_code error;
    const auto size = static_cast<double>(std::filesystem::file_size(file_of(path), error));
    bytes += error ? 0 : size;
  }
  return bytes <= std::min(kMaxLoaded, memory_limit() / 8);
}

/// Runs `action`, and puts the file's name before any refusal.
auto naming_file(const std::filesystem::path& path, const auto& action) {
  try {
    return action();
  } catch (const InputError& error) {
    refuse("{}: {}", describe(path), error.what());
  }
}

/// The rows of a part without weights count as 1 each, if another part has weights.
Data joined(const std::vector<FileContent>& parts) {
  std::vector<Data> rows;
  std::vector<Size> starts{0};
  bool weighted = false;
  for (const FileContent& part : parts) {
    rows.push_back(part.rows);
    starts.push_back(starts.back() + part.rows.size());
    weighted = weighted || part.weights.size() > 0;
  }
  Vector weights = Vector::Ones(weighted ? starts.back() : 0);
  for (std::size_t i = 0; i < parts.size() && weighted; ++i)
    weights.segment(starts[i], parts[i].weights.size()) = parts[i].weights;
  return RowStore::weighted(
      RowStore::as_data(std::make_shared<JoinedRows>(std::move(rows), std::move(starts))),
      std::move(weights));
}

}  // namespace

Data open_data(const std::vector<std::filesystem::path>& paths, const ReadOptions& options,
               Load load) {
  if (paths.empty()) refuse("the data needs at least one file");
  const bool loading = load == Load::automatic ? are_small(paths) : load == Load::yes;
  // Dropped rows are numbered through all the files.
  Size rows_before = 0;
  Size dropped = 0;
  ReadOptions each = options;
  each.dropped = [&](Size row) {
    ++dropped;
    if (options.dropped) options.dropped(rows_before + row);
  };
  std::vector<FileContent> parts;
  std::vector<std::string> names;
  for (const std::filesystem::path& path : paths) {
    std::optional<FileContent> stored =
        loading && paths.size() == 1 ? std::nullopt : leave_in_file(path, each);
    FileContent& part = parts.emplace_back(
        stored ? std::move(*stored)
               : read_content(path, each, paths.size() == 1 && load != Load::yes));
    if (paths.size() == 1) {
      return naming_file(
          path, [&] { return RowStore::weighted(std::move(part.rows), std::move(part.weights)); });
    }
    naming_file(path, [&] { check_weights(span_of(part.weights.data(), part.weights.size())); });
    rows_before += part.rows.size() + std::exchange(dropped, 0);
    if (part.rows.dim() != parts[0].rows.dim()) {
      refuse("{} has dimension {}, but {} has dimension {}", describe(path), part.rows.dim(),
             describe(paths[0]), parts[0].rows.dim());
    }
    if (names.empty()) names = part.names;
    if (!part.names.empty() && part.names != names && options.columns.empty())
      refuse(
          "the columns of {} have other names, or another order, than those before; choose them "
          "with --columns",
          describe(path));
  }
  const Data all = joined(parts);
  return loading ? RowStore::loaded(all) : all;
}

}  // namespace quantree
