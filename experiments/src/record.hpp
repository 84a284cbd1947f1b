#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace quantree {

/// Empty where a quantity does not apply.
using Value = std::variant<std::monostate, std::int64_t, std::uint64_t, double, std::string>;

/// One result, as named values in the order that they are shown.
using Record = std::vector<std::pair<std::string, Value>>;

std::string to_json(const Record& record);

/// A line for each value, with numbers shortened for reading.
std::string to_text(const Record& record);

// The records of a list have the same names.

std::string to_json(const std::vector<Record>& records);
std::string to_csv(const std::vector<Record>& records);

/// For reading: a line for each name, and a column for each record.
std::string to_table(const std::vector<Record>& records);

}  // namespace quantree
