#pragma once

#include "plane/integrals.hpp"

namespace quantree {

/// Moves the points by one step of Newton's method on the exact distortion. `damping` shortens the
/// step and turns it towards Lloyd's, and is adapted for the next. Returns false, with no move,
/// once the points are their cells' centroids to rounding.
bool take_newton_step(const PlaneLaw& law, const Threads& threads, Points& points, double& damping);

}  // namespace quantree
