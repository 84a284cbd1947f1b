#include "settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "table.hpp"

namespace quantree {
namespace {

template <class Integer>
std::optional<Integer> parse_integer(const std::string& text) {
  Integer value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size()) return value;
  const std::optional<double> real = parse_number(text);
  if (real && *real >= 0 && *real <= 0x1p53 && *real == std::floor(*real)) {
    return static_cast<Integer>(*real);
  }
  return std::nullopt;
}

double finite_number(const std::string& name, const std::string& text) {
  const std::optional<double> value = parse_number(text);
  if (!value || !std::isfinite(*value))
    refuse("--{}: {} is not a finite number", name, quote(text));
  return *value;
}

}  // namespace

const std::string& Settings::text(const std::string& name) const {
  if (!has(name)) refuse("--{} is required", name);
  return values_.at(name);
}

std::string Settings::text(const std::string& name, const std::string& fallback) const {
  return has(name) ? text(name) : fallback;
}

Size Settings::integer(const std::string& name, Size least) const {
  const std::optional<Size> value = parse_integer<Size>(text(name));
  if (!value || *value < least) {
    refuse("--{} must be a whole number from {} up, not {}", name, least, quote(text(name)));
  }
  return *value;
}

Size Settings::integer(const std::string& name, Size least, Size fallback) const {
  return has(name) ? integer(name, least) : fallback;
}

double Settings::number(const std::string& name) const {
  return finite_number(name, text(name));
}

double Settings::number(const std::string& name, double fallback) const {
  return has(name) ? number(name) : fallback;
}

std::vector<std::string> Settings::list(const std::string& name) const {
  std::vector<std::string> items;
  if (!has(name)) return items;
  const std::string_view all = text(name);
  for (std::size_t begin = 0; begin <= all.size();) {
    const std::size_t end = std::min(all.find(',', begin), all.size());
    items.emplace_back(trim(all.substr(begin, end - begin)));
    if (items.back().empty()) refuse("--{}: the list {} has an empty item", name, quote(all));
    begin = end + 1;
  }
  return items;
}

std::vector<double> Settings::numbers(const std::string& name) const {
  std::vector<double> values;
  for (const std::string& item : list(name)) values.push_back(finite_number(name, item));
  return values;
}

Size Settings::choice(const std::string& name, const std::vector<std::string_view>& choices) const {
  const auto found = std::ranges::find(choices, text(name));
  if (found == choices.end()) {
    refuse("--{} must be one of {}, not {}", name, fmt::join(choices, ", "), quote(text(name)));
  }
  return found - choices.begin();
}

std::uint64_t Settings::seed() const {
  const auto value = parse_integer<std::uint64_t>(text("seed", "0"));
  if (!value)
    refuse("--seed must be a whole number from 0 to 2^64 - 1, not {}", quote(text("seed")));
  return *value;
}

int Settings::threads() const {
  return static_cast<int>(
      std::min<Size>(integer("threads", 0, 0), std::numeric_limits<int>::max()));
}

void Settings::forbid(std::initializer_list<std::string> names,
                      std::string_view does_not_go_with) const {
  for (const std::string& name : names) {
    if (has(name)) refuse("--{} does not go with {}", name, does_not_go_with);
  }
}

}  // namespace quantree
