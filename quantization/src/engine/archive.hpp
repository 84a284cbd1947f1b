#pragma once

#include <limits>

#include "checkpoint.hpp"
#include "checks.hpp"

namespace quantree {

/// Carries values into a saved run, or out of it, so that one function of a method does both.
/// Loading throws InputError for a value that is missing, of another type, or out of range.
class Archive {
 public:
  static Archive saving(SavedRun& saved) { return {saved, false}; }
  static Archive loading(SavedRun& saved) { return {saved, true}; }

  /// False only when loading a run that has no value of this name.
  [[nodiscard]] bool holds(const std::string& name) const {
    return !loading_ || saved_.contains(name);
  }

  void count(const std::string& name, Size& value, Size least = 0,
             Size most = std::numeric_limits<Size>::max());
  /// A finite number from 0 up.
  void number(const std::string& name, double& value);
  void text(const std::string& name, std::string& value);
  /// Values of at most `limit` in size, in `columns` columns unless there is no row.
  void matrix(const std::string& name, Points& value, Size least_rows, Size most_rows, Size columns,
              double limit = kMaxCoordinate);

  /// When loading, refuses the value of this name unless it is `sound`.
  void require(bool sound, const std::string& name) const;

 private:
  Archive(SavedRun& saved, bool loading) : saved_(saved), loading_(loading) {}

  template <class T>
  void carry(const std::string& name, T& value);

  SavedRun& saved_;
  bool loading_;
};

}  // namespace quantree
