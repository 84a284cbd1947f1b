#pragma once

#include "quantree/quantization/source.hpp"

namespace quantree {

class SparseRows;

/// The rows of a table that is on disk, or sparse. A Data of them has neither floats() nor
/// doubles().
class RowStore {
 public:
  /// `narrow` says that floats hold every value.
  RowStore(Size count, Size dim, bool narrow) : count_(count), dim_(dim), narrow_(narrow) {}
  virtual ~RowStore() = default;

  /// Copies rows, and refuses a coordinate that is out of range. Any threads may call it at once.
  virtual void read(Size begin, Size end, double* to) const = 0;
  [[nodiscard]] virtual const SparseRows* sparse() const { return nullptr; }

  /// Data::view, with the values checked on so many threads. T is float or double.
  template <class T>
  static Data view(std::span<const T> values, Size dim, Vector weights, int threads);
  static Data as_data(std::shared_ptr<const RowStore> store);
  /// Gives weights to rows that have none yet, wherever they are. Throws as Data's constructor
  /// does.
  static Data weighted(Data rows, Vector weights);
  /// Null if the rows are in memory.
  static const RowStore* of(const Data& data);
  /// The data itself if it is in memory. Otherwise a copy that is, made at the first call.
  static const Data& loaded(const Data& data);
  static bool is_narrow(const Data& data) {
    return of(data) != nullptr ? of(data)->narrow_ : !data.floats().empty();
  }

 private:
  Size count_;
  Size dim_;
  bool narrow_;
};

/// Copies rows of a table, wherever they are.
void copy_rows(const Data& data, Size begin, Size end, double* to);

/// A warning, if the values of a table are so small that their squares lose digits or vanish.
std::optional<std::string> underflow_warning(const Data& data);

}  // namespace quantree
