#include "finding.hpp"

#include <array>
#include <cstring>

namespace quantree {

// Four sizes, then the row and the warning as text, and the grid's own bytes.
std::string encode(const Finding& finding) {
  const std::string row = to_json(finding.row);
  const Size size = finding.grid ? finding.grid->size() : 0;
  const Size dim = finding.grid ? finding.grid->dim() : 0;
  std::string message;
  const auto append = [&](const auto* values, Size count) {
    message.append(reinterpret_cast<const char*>(values), count * sizeof *values);
  };
  append(std::array{std::ssize(row), std::ssize(finding.warning), size, dim}.data(), 4);
  message += row + finding.warning;
  if (!finding.grid) return message;
  append(finding.grid->points().data(), size * dim);
  for (const Vector* values :
       {&finding.grid->weights(), &finding.grid->local_l2(), &finding.grid->local_l1()})
    append(values->data(), size);
  return message;
}

Finding decode(std::string_view message) {
  const auto take = [&](auto values) {
    const std::size_t bytes = values.size() * sizeof *values.data();
    std::memcpy(values.data(), message.data(), bytes);
    message.remove_prefix(bytes);
    return values;
  };
  const auto [row_length, warning_length, size, dim] = take(std::array<Size, 4>());
  Finding finding{record_from_json(take(std::string(row_length, 0))).value()};
  finding.warning = take(std::string(warning_length, 0));
  if (size > 0)
    finding.grid =
        Grid{take(Points(size, dim)), take(Vector(size)), take(Vector(size)), take(Vector(size))};
  return finding;
}

}  // namespace quantree
