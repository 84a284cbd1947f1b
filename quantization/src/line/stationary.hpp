#pragma once

#include <optional>

#include "line/line_measure.hpp"

namespace quantree {

/// Moves points downhill by Newton's method until each is the centroid of its cell. They are kept
/// symmetric about `centre`, if there is one. Nothing if they do not converge.
std::optional<Line> make_stationary(const LineMeasure& law, Line x, std::optional<double> centre);

}  // namespace quantree
