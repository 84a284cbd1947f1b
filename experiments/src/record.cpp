#include "record.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace quantree {
namespace {

using Json = nlohmann::ordered_json;

Json object_of(const Record& record) {
  Json object = Json::object();
  for (const auto& [name, value] : record) {
    object[name] = std::visit(
        []<class T>(const T& held) {
          if constexpr (std::is_same_v<T, std::monostate>) {
            return Json();
          } else {
            return Json(held);
          }
        },
        value);
  }
  return object;
}

std::string shown(const std::string& name, const Value& value) {
  const bool is_estimate = name.ends_with("seconds") || name == "standard_error";
  return std::visit(
      [&]<class T>(const T& held) -> std::string {
        if constexpr (std::is_same_v<T, std::monostate>) {
          return "-";
        } else if constexpr (std::is_same_v<T, double>) {
          return fmt::format("{:.{}g}", held, is_estimate ? 3 : 7);
        } else {
          return fmt::format("{}", held);
        }
      },
      value);
}

}  // namespace

std::string to_json(const Record& record) {
  return object_of(record).dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string to_text(const Record& record) {
  std::string text;
  for (const auto& [name, value] : record)
    text += fmt::format("{:<18}{}\n", name, shown(name, value));
  return text;
}

}  // namespace quantree
