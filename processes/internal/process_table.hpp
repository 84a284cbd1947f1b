#pragma once

#include "checks.hpp"
#include "parameters.hpp"
#include "quantree/quantization/chain.hpp"
#include "quantree/quantization/paths.hpp"

namespace quantree {

constexpr Size kMaxDates = 1'000'000;
/// The transitions of a linear process come from a Gaussian law of twice its dimension.
constexpr Size kMaxLinearDim = kMaxLawDim / 2;

/// A built-in process. Its makers take the filled parameters.
struct ProcessRow {
  std::string_view name;
  std::string_view help;
  std::vector<Parameter> parameters;
  /// Null if it is not Gaussian.
  GaussianProcess (*paths)(const std::vector<double>&, double horizon);
  /// Null if it makes no chain.
  MarkovProcess (*chain)(const std::vector<double>&, const std::vector<double>& start,
                         const Points& covariance) = nullptr;
  /// The numbers in its start. 0 means that it starts at 0, in the dimension of the covariance.
  Size start_size = 0;
};

const std::vector<ProcessRow>& process_table();

}  // namespace quantree
