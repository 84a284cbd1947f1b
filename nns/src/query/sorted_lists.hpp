#pragma once

#include "quantree/nns/index.hpp"
#include "simd/blocks.hpp"
#include "simd/sort.hpp"

namespace quantree {

/// Sorts lists that were found in no particular order, and passes them to a sink.
class SortingSink {
 public:
  explicit SortingSink(const ListSink& sink) : sink_(sink) {}

  void operator()(Size query, std::span<const Neighbor> list) {
    const Size size = std::ssize(list);
    write_nearest(list, size, at_least(indices_, size), at_least(distances_, size));
    sink_(query, {indices_.data(), list.size()}, {distances_.data(), list.size()});
  }

 private:
  const ListSink& sink_;
  std::vector<std::int32_t> indices_;
  std::vector<double> distances_;
};

}  // namespace quantree
