// Tables that stay in their files, and tables of several files.

#include "binary/records.hpp"
#include "row_store.hpp"

namespace quantree {
namespace {

class FileRows final : public RowStore {
 public:
  /// The input is at the first record.
  FileRows(Input input, Records records, Size count)
      : RowStore(count, records.dim(), records.narrow()),
        input_(std::move(input)),
        records_(std::move(records)) {}

  void read(Size begin, Size end, double* to) const override {
    const Size dim = records_.dim();
    for_parts(begin, end, [&](std::string_view bytes, Size first) {
      records_.convert(bytes, first, to + (first - begin) * dim);
    });
    check_coordinates({to, end - begin, dim}, input_.name(), begin);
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

/// Nothing, if the file is not one of records.
std::optional<Data> leave_in_file(const std::filesystem::path& path, const ReadOptions& options) {
  std::error_code ignored;
  if (path == "-" || !std::filesystem::is_regular_file(path, ignored)) return std::nullopt;
  Input input(path);
  const FormatRow& format = format_of(input);
  const auto records =
      format.locate != nullptr && format.names(path) ? format.locate(input, options) : nullptr;
  if (!records) return std::nullopt;
  const std::string name = input.name();
  const Size count = input.held(0) / records->bytes;
  if (input.held(0) % records->bytes != 0) refuse("{} is cut short, in row {}", name, count + 1);
  if (count == 0) refuse("{} has no points", name);
  const auto rows = std::make_shared<const FileRows>(std::move(input), std::move(*records), count);
  Vector weights = rows->weights(count);
  try {
    return RowStore::as_data(rows, std::move(weights));
  } catch (const InputError& error) {
    refuse("{}: {}", name, error.what());
  }
}

bool are_small(const std::vector<std::string>& paths) {
  constexpr double kMostLoaded = 0x1p28;
  double bytes = 0;
  for (const std::string& path : paths) {
    std::error_code error;
    const auto size = static_cast<double>(std::filesystem::file_size(path, error));
    bytes += error ? 0 : size;
  }
  return bytes <= std::min(kMostLoaded, memory_limit() / 8);
}

Data joined(std::vector<Data> parts) {
  std::vector<Size> starts{0};
  for (const Data& part : parts) starts.push_back(starts.back() + part.size());
  Vector weights(parts[0].weights().size() > 0 ? starts.back() : 0);
  for (std::size_t i = 0; i < parts.size() && weights.size() > 0; ++i)
    weights.segment(starts[i], parts[i].size()) = parts[i].weights();
  return RowStore::as_data(std::make_shared<JoinedRows>(std::move(parts), std::move(starts)),
                           std::move(weights));
}

}  // namespace

Data open_data(const std::vector<std::string>& paths, const ReadOptions& options, Load load) {
  const bool loading = load == Load::automatic ? are_small(paths) : load == Load::yes;
  if (loading && paths.size() == 1) return read_data(paths[0], options);
  std::vector<Data> parts;
  std::vector<std::string> known;
  for (const std::string& path : paths) {
    std::vector<std::string> names;
    std::optional<Data> stored = leave_in_file(path, options);
    parts.push_back(stored ? std::move(*stored) : read_named_data(path, options, names));
    if (parts.back().dim() != parts[0].dim()) {
      refuse("{} has dimension {}, but {} has dimension {}", describe(path), parts.back().dim(),
             describe(paths[0]), parts[0].dim());
    }
    if (known.empty()) known = names;
    if (!names.empty() && names != known && options.columns.empty())
      refuse(
          "the columns of {} have other names, or another order, than those before; choose them "
          "with --columns",
          describe(path));
  }
  if (parts.size() == 1) return parts[0];
  const Data all = joined(std::move(parts));
  return loading ? RowStore::loaded(all) : all;
}

}  // namespace quantree
