#pragma once

#include "columns.hpp"
#include "text.hpp"
#include "text/growing.hpp"

namespace quantree {

/// Gathers the chosen columns of rows whose number is not known in advance.
class ChosenRows {
 public:
  ChosenRows(ColumnChoice chosen, const Input& input) : choice(std::move(chosen)), input_(input) {}

  /// Adds a row whose column j holds value(j).
  template <class Value>
  void add(const Value& value) {
    double* values = rows_.add(std::ssize(choice.coordinates), input_);
    for (const Size j : choice.coordinates) *values++ = value(j);
    if (choice.weights) *weights_.add(1, input_) = value(*choice.weights);
  }

  [[nodiscard]] Size count() const { return rows_.count(); }

  /// Gives up the rows from `first` on.
  Table release(Size first = 0) {
    return {{},
            rows_.release(first, std::ssize(choice.coordinates)),
            weights_.release(first, 1),
            choice.weights.value_or(0)};
  }

  ColumnChoice choice;  ///< It may change until the first row.

 private:
  const Input& input_;
  Growing<Points> rows_;
  Growing<Vector> weights_;
};

/// The number in a cell of the line last read. Refuses one that could not be a coordinate.
inline double number_in(std::string_view cell, std::string_view column, const LineReader& lines) {
  const std::optional<double> value = parse_number(cell);
  if (!value || !(std::abs(*value) <= kMaxCoordinate)) {
    lines.refuse_line(lines.number(), "{} is {}, not a finite number of at most 1e150 in size",
                      quote(column), quote(cell));
  }
  return *value;
}

}  // namespace quantree
