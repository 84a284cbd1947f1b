// NumPy's .npy format, versions 1 to 3.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstring>

#include "columns.hpp"

namespace quantree {
namespace {

static_assert(std::endian::native == std::endian::little, "the .npy code assumes this byte order");

constexpr std::string_view kMagic = "\x93NUMPY";
constexpr Size kMaxHeader = 65535;

using Converter = double (*)(const char*);

struct ArrayHeader {
  Converter convert = nullptr;
  Size item_size = 0;
  bool big_endian = false;
  bool fortran_order = false;
  Size rows = 0;
  Size columns = 1;
};

template <class T>
double convert(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return static_cast<double>(value);
}

template <class T>
constexpr std::pair<Converter, Size> kType{convert<T>, sizeof(T)};

std::pair<Converter, Size> find_type(std::string_view code) {
  constexpr std::array<std::pair<std::string_view, std::pair<Converter, Size>>, 13> kTypes{{
      {"b1", kType<std::uint8_t>},
      {"i1", kType<std::int8_t>},
      {"i2", kType<std::int16_t>},
      {"i4", kType<std::int32_t>},
      {"i8", kType<std::int64_t>},
      {"u1", kType<std::uint8_t>},
      {"u2", kType<std::uint16_t>},
      {"u4", kType<std::uint32_t>},
      {"u8", kType<std::uint64_t>},
      {"f2",
       {[](const char* bytes) {
          std::uint16_t bits = 0;
          std::memcpy(&bits, bytes, 2);
          return static_cast<double>(Eigen::numext::bit_cast<Eigen::half>(bits));
        },
        2}},
      {"f4", kType<float>},
      {"f8", kType<double>},
      {sizeof(long double) == 16 ? "f16" : "f12", kType<long double>},
  }};
  // NumPy's letters for the same types. A long is left out, as its size differs among systems.
  constexpr std::string_view kLetters = "?bhiqBHIQefd";
  if (code.size() == 1 && kLetters.find(code) != std::string_view::npos)
    return kTypes.at(kLetters.find(code)).second;
  for (const auto& [name, type] : kTypes) {
    if (name == code) return type;
  }
  return {nullptr, 0};
}

/// What follows `key` and its colon in the header, which is a Python dictionary.
std::string_view value_of(std::string_view header, std::string_view key, const Input& input) {
  const std::size_t colon = header.find(':', header.find(key));
  const std::size_t start =
      colon == std::string_view::npos ? colon : header.find_first_not_of(' ', colon + 1);
  if (start == std::string_view::npos) refuse("{}: the .npy header has no '{}'", input.name(), key);
  return header.substr(start);
}

std::vector<Size> parse_shape(std::string_view text, const Input& input) {
  std::vector<Size> shape;
  bool valid = text.starts_with('(') && text.find(')') != std::string_view::npos;
  for (std::size_t at = 1; valid && text[at = text.find_first_not_of(" ,L", at)] != ')';) {
    Size& extent = shape.emplace_back();
    const auto [end, error] = std::from_chars(&text[at], text.data() + text.size(), extent);
    valid = error == std::errc() && extent >= 0;
    at = end - text.data();
  }
  if (!valid) refuse("{}: the shape in the .npy header cannot be read", input.name());
  return shape;
}

std::string_view take_all(Input& input, Size count) {
  const std::string_view bytes = input.take(count);
  if (std::ssize(bytes) < count) refuse("{}: the .npy file is cut short", input.name());
  return bytes;
}

ArrayHeader read_header(Input& input) {
  const int version = static_cast<unsigned char>(take_all(input, 8)[6]);
  if (version < 1 || version > 3) refuse("{}: .npy version {} is unknown", input.name(), version);
  std::uint32_t length = 0;
  const std::string_view length_bytes = take_all(input, version == 1 ? 2 : 4);
  std::memcpy(&length, length_bytes.data(), length_bytes.size());
  if (length > kMaxHeader) refuse("{}: the .npy header claims {} bytes", input.name(), length);
  const std::string_view text = take_all(input, length);

  ArrayHeader header;
  const std::string_view quoted = value_of(text, "descr", input);
  const std::string_view type = quoted.substr(1, quoted.find(quoted[0], 1) - 1);
  std::tie(header.convert, header.item_size) =
      find_type(type.substr(type.find_first_of("<>|=") == 0 ? 1 : 0));
  if (header.convert == nullptr) {
    refuse("{}: the array must hold integers or floats, not {}", input.name(), quote(type));
  }
  header.big_endian = type[0] == '>';
  header.fortran_order = value_of(text, "fortran_order", input).starts_with("True");
  const std::vector<Size> shape = parse_shape(value_of(text, "shape", input), input);
  if (shape.empty() || shape.size() > 2) {
    refuse("{}: the array must have 1 or 2 dimensions, not {}", input.name(), shape.size());
  }
  header.rows = shape[0];
  if (shape.size() == 2) header.columns = shape[1];
  if (header.columns == 0) refuse("{}: the array has no columns", input.name());
  return header;
}

/// How many bytes are left. A pipe has no size, so it is read ahead, until it has shown `enough`.
Size bytes_held(Input& input, double enough) {
  if (const auto size = input.remaining()) return *size;
  for (Size window = 1 << 16;; window *= 2) {
    check_memory(static_cast<double>(window), input.name());
    const Size held = std::ssize(input.peek(window));
    if (held < window || static_cast<double>(held) >= enough) return held;
  }
}

void write_header(OutputFile& file, std::string_view type, std::span<const Size> shape) {
  std::string text = fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}{}), }}",
                                 type, fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
  text.append(63 - (text.size() + 10) % 64, ' ');  // The data starts on a multiple of 64.
  text += '\n';
  file.print("{}\x01{}{}{}{}", kMagic, '\0', static_cast<char>(text.size()), '\0', text);
}

template <class T>
std::string_view bytes_of(const T* values, Size count) {
  return {reinterpret_cast<const char*>(values), count * sizeof(T)};
}

/// Reads an array of integers or floats. One of a single dimension becomes a column.
template <class T>
Matrix<T> read_values(Input& input, const ArrayHeader& header) {
  const double count = static_cast<double>(header.rows) * static_cast<double>(header.columns);
  const double claimed = count * static_cast<double>(header.item_size);
  const Size held = bytes_held(input, claimed);
  if (claimed > static_cast<double>(held)) {
    refuse("{}: the .npy header claims {} by {} values, but the file holds only {}", input.name(),
           header.rows, header.columns, held / header.item_size);
  }
  check_memory(sizeof(T) * count, input.name());

  Matrix<T> values(header.rows, header.columns);
  constexpr Size kValuesAtOnce = 8192;
  std::array<char, 16> item{};
  for (Size first = 0; first < values.size(); first += kValuesAtOnce) {
    const Size last = std::min(first + kValuesAtOnce, values.size());
    const char* bytes = take_all(input, (last - first) * header.item_size).data();
    if (header.convert == convert<T> && !header.big_endian && !header.fortran_order) {
      std::memcpy(values.data() + first, bytes, (last - first) * sizeof(T));
      continue;
    }
    for (Size i = first; i < last; ++i, bytes += header.item_size) {
      if (header.big_endian) std::reverse_copy(bytes, bytes + header.item_size, item.begin());
      T& value = header.fortran_order ? values(i % header.rows, i / header.rows) : values.data()[i];
      value = static_cast<T>(header.convert(header.big_endian ? item.data() : bytes));
    }
  }
  if (!input.peek(1).empty()) refuse("{}: more data follows the .npy array", input.name());
  return values;
}

Table read_array(Input& input, const ReadOptions& options) {
  auto [values, weights] =
      choose_from_array(read_values<double>(input, read_header(input)), options, input);
  return {{}, std::move(values), std::move(weights)};
}

Data read_array_as_data(Input& input, const ReadOptions& options) {
  const ArrayHeader header = read_header(input);
  // A float holds every value of these types.
  if (header.convert == convert<float> || header.item_size <= 2) {
    auto [values, weights] = choose_from_array(read_values<float>(input, header), options, input);
    return data_of(std::move(values), std::move(weights), input.name());
  }
  auto [values, weights] = choose_from_array(read_values<double>(input, header), options, input);
  return data_of(std::move(values), std::move(weights), input.name());
}

void write_points(const Grid& grid, OutputFile& file) {
  const Points& values = grid.points();
  write_header(file, "<f8", std::array{values.rows(), values.cols()});
  file.write(bytes_of(values.data(), values.size()));
}

void write_indices(std::span<const std::int32_t> values, std::span<const Size> shape,
                   OutputFile& file) {
  write_header(file, "<i8", shape);
  for (const std::int64_t value : values) file.print("{}", bytes_of(&value, 1));
}

}  // namespace

FormatRow npy_format() {
  return {.name = "npy",
          .help = "a NumPy array of points, labels or indices",
          .endings = {".npy"},
          .magic = kMagic,
          .read = read_array,
          .read_data = read_array_as_data,
          .write_grid = write_points,
          .write_indices = write_indices};
}

}  // namespace quantree
