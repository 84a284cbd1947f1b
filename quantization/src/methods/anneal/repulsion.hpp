#pragma once

#include "orbits.hpp"

namespace quantree {

/// A stretch of annealing on a stand-in for the distortion of N(0, I).
struct Repulsion {
  /// Roughly that of the grid. It sets the range of the force.
  double distortion;
  /// Relative to the energy of a point.
  double first_temperature;
  double last_temperature;
  /// The work to do, as the number of draws that would take as long.
  Size draws;
};

/// Rearranges the vectors, which keep their lengths and the pattern of `orbits`.
void repel(const Repulsion& repulsion, const Orbits& orbits, Random& random, Points& vectors);

}  // namespace quantree
