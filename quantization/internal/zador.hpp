#pragma once

#include <optional>

#include "quantree/quantization/source.hpp"

namespace quantree {

/// The mean squared distance that Zador's theorem gives optimal grids of large size, with the
/// constant of the best known lattice. For a source that offers its norm, up to dimension 10.
std::optional<double> zador_limit(const Source& source, Size size);

}  // namespace quantree
