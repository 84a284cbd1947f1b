#pragma once

#include "formats.hpp"
#include "text/layout.hpp"

namespace quantree {

/// The columns to read, from 0.
struct ColumnChoice {
  std::vector<Size> coordinates;
  std::optional<Size> weights;
};

/// The columns that the options name, or else all those of numbers, with a note for each other one.
ColumnChoice choose_columns(const Layout& layout, const ReadOptions& options, const Input& input);

/// The same for so many columns of numbers without names.
ColumnChoice choose_nameless(Size width, const ReadOptions& options, const Input& input);

/// Takes over what was read from the file of this name, which its refusals then give.
template <class T>
Data data_of(Matrix<T> values, Vector weights, const std::string& name) {
  if (values.rows() == 0) refuse("{} has no points", name);
  try {
    if constexpr (std::is_same_v<T, double>) {
      return Data(std::move(values), std::move(weights));
    } else {
      const auto owner = std::make_shared<const Matrix<T>>(std::move(values));
      return Data::view(span_of(owner->data(), owner->size()), owner->cols(), std::move(weights),
                        owner);
    }
  } catch (const InputError& error) {
    refuse("{}: {}", name, error.what());
  }
}

/// Tells options.note, if it is set, of something in the input.
void tell(const ReadOptions& options, const Input& input, const std::string& remark);

}  // namespace quantree
