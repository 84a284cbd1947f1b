// Annealing on a pair energy that stands in for the distortion of N(0, I). The method is this
// project's own.
//
// A grid is good when Gaussian bumps on its points, each as wide as a cell, add up evenly. The
// unevenness is a sum over pairs of points of about exp(−s·r²), where r is their distance and s the
// stiffness: a soft repulsion. It is computed as (1 − s·r²/16)¹⁶, which needs only products. Its
// forces need no samples and have no noise, so the points can move with momentum, by Langevin
// dynamics at a falling temperature, and find a regular arrangement many times sooner than
// competitive learning does. Each point keeps its distance from the centre.

#include "methods/anneal/repulsion.hpp"

#include <cmath>

#include "aligned_vector.hpp"
#include "methods/anneal/pair_forces.hpp"
#include "rows.hpp"

namespace quantree {
namespace {

constexpr Size kProbes = PairForces::kProbesPerBlock;
/// The exponent that PairForces uses.
constexpr double kPower = 16;
/// The stiffness, as a multiple of that of bumps which are as wide as a cell.
constexpr double kStiffness = 1.1;
/// How fast the weight of a point in the energy grows with its squared radius.
constexpr double kOuterBias = 0.25;
/// The time step, in radians of a point's vibration among its neighbours.
constexpr double kTimeStep = 0.6;
/// The share of its velocity that a point keeps in each step. Friction takes the rest.
constexpr double kMomentum = 0.94;

/// The moving particles, one for the first vector of each orbit. Each stays on its sphere and gets
/// random kicks that set the temperature. The other vectors of its orbit follow by symmetry. D
/// is the dimension if it is known at compile time, and otherwise 0.
template <Size D>
class Particles {
 public:
  Particles(const Orbits& orbits, Points& vectors, double distortion)
      : orbits_(orbits),
        vectors_(vectors),
        dim_(vectors.cols()),
        // The pair energy is about exp(-stiffness · squared distance).
        stiffness_(kStiffness * static_cast<double>(dim_) / (4 * distortion)),
        distortion_(distortion),
        sources_(vectors.rows() * (dim_ + 2)),
        probes_(ceil_div(count(), kProbes) * kProbes * (dim_ + 1)),
        sums_(probes_.size()),
        velocities_(Points::Zero(count(), dim_)) {
    for (Size i = 0, first = 0; i < count(); first += orbits.lengths[i++]) {
      const double squared = dot(&vectors(first, 0), &vectors(first, 0));
      // Unevenness counts for more where the law is thin.
      const double weight = std::exp(kOuterBias * (squared - 0.6 * static_cast<double>(dim_)));
      particles_.push_back({first, squared, weight});
      probes_[place(i, dim_)] = static_cast<float>(1 - stiffness_ / kPower * squared);
      for (Size k = first; k < first + orbits.lengths[i]; ++k) {
        sources_[k * (dim_ + 2) + dim_] = static_cast<float>(-stiffness_ / kPower * squared);
        sources_[k * (dim_ + 2) + dim_ + 1] = static_cast<float>(weight);
      }
    }
  }

  /// Computes the forces, and returns the mean energy of a point.
  double compute_forces() {
    for (Size k = 0; k < vectors_.rows(); ++k) {
      for (Size j = 0; j < dim(); ++j)
        sources_[k * (dim() + 2) + j] = static_cast<float>(vectors_.data()[k * dim() + j]);
    }
    const double scale = 2 * stiffness_ / kPower;
    for (Size i = 0; i < count(); ++i) {
      for (Size j = 0; j < dim(); ++j)
        probes_[place(i, j)] = static_cast<float>(scale * vectors_(particles_[i].first, j));
    }
    PairForces{dim(), probes_.data(), count(), sources_.data(), vectors_.rows(), sums_.data()}
        .compute();
    double energy = 0;
    for (Size i = 0; i < count(); ++i) {
      const double weight = particles_[i].weight;
      energy +=
          static_cast<double>(orbits_.lengths[i]) * weight * (sums_[place(i, dim())] - weight) / 2;
    }
    return energy / static_cast<double>(vectors_.rows());
  }

  /// Takes one step of Langevin's equation, in which a velocity keeps the share `momentum` of
  /// itself.
  void move(double energy, double temperature, double momentum, Random& random) {
    const double time_step =
        kTimeStep / (4 * stiffness_ * std::sqrt(energy * distortion_ / static_cast<double>(dim())));
    const CyclicGroup& group = orbits_.group;
    Random local = random;  // Its state can then stay in registers.
    for (Size i = 0; i < count(); ++i) {
      const auto [first, squared, weight] = particles_[i];
      if (squared < 1e-12) continue;
      const Size length = orbits_.lengths[i];
      // A short orbit has less mass, so it gets larger kicks. The 12 makes the variance of a
      // uniform draw 1.
      const double kick =
          std::sqrt(12 * (1 - momentum * momentum) * temperature * energy *
                    static_cast<double>(group.order()) / static_cast<double>(length));
      double* x = &vectors_(first, 0);
      double* v = &velocities_(i, 0);
      for (Size j = 0; j < dim(); ++j) {
        v[j] = momentum * v[j] - 2 * time_step * stiffness_ * weight * sums_[place(i, j)] +
               kick * (local.uniform() - 0.5);
      }
      if (length < group.order()) group.confine(v, length);
      const double outwards = dot(x, v) / squared;
      for (Size j = 0; j < dim(); ++j) x[j] += time_step * (v[j] -= outwards * x[j]);
      const double back = std::sqrt(squared / dot(x, x));
      for (Size j = 0; j < dim(); ++j) x[j] *= back;
      for (Size k = 1; k < length; ++k) group.turn<D>(x, k, x + k * dim());
    }
    random = local;
  }

 private:
  struct Particle {
    Size first;
    double squared_length;
    double weight;
  };

  [[nodiscard]] Size dim() const { return dim_or<D>(dim_); }
  [[nodiscard]] Size count() const { return std::ssize(orbits_.lengths); }
  /// The index of entry `j` of particle `i` in the blocked layout of PairForces.
  [[nodiscard]] Size place(Size i, Size j) const {
    return (i / kProbes * (dim() + 1) + j) * kProbes + i % kProbes;
  }
  [[nodiscard]] double dot(const double* a, const double* b) const {
    double sum = 0;
    for (Size j = 0; j < dim(); ++j) sum += a[j] * b[j];
    return sum;
  }

  const Orbits& orbits_;
  Points& vectors_;
  Size dim_;
  double stiffness_;
  double distortion_;
  std::vector<Particle> particles_;
  std::vector<float> sources_;
  AlignedVector<float> probes_;
  AlignedVector<float> sums_;
  Points velocities_;
};

template <Size D>
void anneal_particles(const Repulsion& repulsion, const Orbits& orbits, Random& random,
                      Points& vectors) {
  // Convert the budget from draws to steps. A draw takes as long as `pairs_per_draw` pairs, and
  // each particle costs a little more than its own pairs.
  const Size pairs_per_draw = 150 + std::min<Size>(vectors.rows(), 1000) / 4;
  const Size steps =
      repulsion.draws * pairs_per_draw / (vectors.rows() * (std::ssize(orbits.lengths) + 20));
  if (!(repulsion.distortion > 0)) return;
  // A candidate without symmetry is usually a lattice, which must lose its defects without melting,
  // so it starts cooler.
  const double heat = repulsion.first_temperature * (orbits.group.order() == 1 ? 0.9 : 1);
  Particles<D> particles(orbits, vectors, repulsion.distortion);
  for (Size step = 0; step < steps; ++step) {
    const double energy = particles.compute_forces();
    // Stop if the energy is too small for a float to resolve, or out of its range.
    if (!(energy > 1e-4 && energy < 1e30)) return;
    const double time = static_cast<double>(step) / static_cast<double>(steps);
    const double temperature =
        heat * std::pow(repulsion.last_temperature / repulsion.first_temperature, time);
    particles.move(energy, temperature, step == 0 ? 0 : kMomentum, random);
  }
}

}  // namespace

void repel(const Repulsion& repulsion, const Orbits& orbits, Random& random, Points& vectors) {
  // Repulsion starts at five dimensions.
  with_fixed_dim<10>(vectors.cols(), [&]<Size D>(FixedDim<D>) {
    anneal_particles<(D >= 5 ? D : 0)>(repulsion, orbits, random, vectors);
  });
}

}  // namespace quantree
