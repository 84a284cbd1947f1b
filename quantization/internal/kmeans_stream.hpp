#pragma once

#include "quantree/quantization/kmeans.hpp"

namespace quantree {

/// The state of a StreamingKMeans, which Python also stores.
struct KMeansStream {
  /// The centres of an earlier fit, with the share of the weight in each cell and the mean squared
  /// distance, as they were then. They guide the thinning, and set the order of later centres.
  struct Guide {
    Points centres{};
    Vector shares{};
    double distortion = 0;
    /// The rows that the stream had brought by then.
    Size rows = 0;
  };

  OptimizeOptions options;
  /// The weighted rows that stand for the stream.
  std::vector<Data> parts{};
  Guide guide{};
  /// The rows that the stream has brought, and how many the parts hold.
  Size rows = 0;
  Size held = 0;

  void add(const Data& batch);
  [[nodiscard]] Points centres() const;
  /// All the parts, as one table.
  [[nodiscard]] Data coreset() const;
};

}  // namespace quantree
