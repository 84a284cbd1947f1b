#pragma once

#include <cstdlib>
#include <memory>
#include <new>

#include "quantree/core/size.hpp"

namespace quantree {

/// An array of zeros that takes memory only where it is written, as by a rank for its own rows.
template <class T>
class Zeros {
 public:
  explicit Zeros(Size size = 0)
      : data_(static_cast<T*>(std::calloc(size + 1, sizeof(T))), std::free) {
    if (!data_) throw std::bad_alloc();
  }

  T& operator[](Size i) const { return data_.get()[i]; }

 private:
  std::unique_ptr<T, void (*)(void*)> data_;
};

}  // namespace quantree
