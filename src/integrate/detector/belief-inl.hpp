// A kinematic fit as a Gaussian belief that takes in one constraint after another, with one event
// in each lane: docs/detector.md, Eq. (D2).
#if defined(TGCSCAN_DETECTOR_BELIEF_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TGCSCAN_DETECTOR_BELIEF_INL
#undef TGCSCAN_DETECTOR_BELIEF_INL
#else
#define TGCSCAN_DETECTOR_BELIEF_INL
#endif

#include <algorithm>
#include <array>
#include <span>

#include "integrate/detector/assumptions.hpp"
#include "integrate/sampling/events-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {

/// The hadronic W's momentum and mass, the lepton's true energy over the measured one, and the
/// leptonic W's mass.
enum Unknown : std::size_t { jets_x, jets_y, jets_z, jets_mass, lepton_scale, leptonic_mass };
inline constexpr std::size_t n_unknowns = 6;
using Unknowns = std::array<Real, n_unknowns>;

/// A function of the unknowns, to first order around some point.
struct Linear {
  Real value;
  Unknowns slope;
};

HWY_INLINE Linear variable(const Unknowns& point, Unknown which) {
  Linear result;
  result.value = point[which];
  TGCSCAN_UNROLL
  for (std::size_t i = 0; i < n_unknowns; ++i) result.slope[i] = i == which ? 1.0 : 0.0;
  return result;
}

/// The chain rule, for a function of one argument and of two.
HWY_INLINE Linear chained(Real value, Real derivative, const Linear& a) {
  Linear result;
  result.value = value;
  TGCSCAN_UNROLL
  for (std::size_t i = 0; i < n_unknowns; ++i) result.slope[i] = derivative * a.slope[i];
  return result;
}
HWY_INLINE Linear chained(Real value, Real by_a, const Linear& a, Real by_b, const Linear& b) {
  Linear result;
  result.value = value;
  TGCSCAN_UNROLL
  for (std::size_t i = 0; i < n_unknowns; ++i)
    result.slope[i] = by_a * a.slope[i] + by_b * b.slope[i];
  return result;
}

HWY_INLINE Linear operator+(Real a, const Linear& b) { return chained(a + b.value, 1.0, b); }
HWY_INLINE Linear operator-(Real a, const Linear& b) { return chained(a - b.value, -1.0, b); }
HWY_INLINE Linear operator*(Real a, const Linear& b) { return chained(a * b.value, a, b); }
HWY_INLINE Linear operator+(const Linear& a, const Linear& b) {
  return chained(a.value + b.value, 1.0, a, 1.0, b);
}
HWY_INLINE Linear operator-(const Linear& a, const Linear& b) {
  return chained(a.value - b.value, 1.0, a, -1.0, b);
}
HWY_INLINE Linear operator*(const Linear& a, const Linear& b) {
  return chained(a.value * b.value, b.value, a, a.value, b);
}
HWY_INLINE Linear operator/(const Linear& a, const Linear& b) {
  const Real inverse = 1.0 / b.value, ratio = a.value * inverse;
  return chained(ratio, inverse, a, -ratio * inverse, b);
}
HWY_INLINE Linear squared(const Linear& a) { return chained(a.value * a.value, 2.0 * a.value, a); }
HWY_INLINE Linear sqrt(const Linear& a) {
  const Real root = sqrt(a.value);
  return chained(root, 0.5 / root, a);
}

/// Γ(8) / (4 √π Γ(7.5))
inline constexpr double bell_height = 0.37989;

HWY_INLINE Real eighth_power(Real a) {
  const Real fourth = (a * a) * (a * a);
  return fourth * fourth;
}

/// Like a unit Gaussian at x, but with the tails that the error of a linear fit needs.
HWY_INLINE Real bell(Real x_squared) {
  return bell_height * eighth_power(16.0 / (16.0 + x_squared));
}

/// A distribution of one number, with its integral.
struct Lump {
  Real weight;
  Real mean;
  Real variance;
};

/// A belief in one function of the unknowns, and its covariance with each of them.
struct Marginal {
  Real mean;
  Real variance;
  Unknowns covariance;
};

/// The marginal times a density.
HWY_INLINE Lump product(const Marginal& prior, std::span<const Bell> density) {
  Real total = tiny, shift = 0.0, squares = 0.0;
  for (const Bell& part : density) {
    // bell(), with one division for both quotients.
    const Real variance = prior.variance + part.variance, distance = part.mean - prior.mean;
    const Real reach = 16.0 * variance + distance * distance, both = 1.0 / (variance * reach);
    const Real inverse = both * reach;
    const Real weight = (bell_height * part.weight) * sqrt(inverse) *
                        eighth_power(16.0 * variance * variance * both);
    const Real gain = prior.variance * inverse, step = gain * distance;
    total += weight;
    shift += weight * step;
    squares += weight * (step * step + gain * part.variance);
  }
  const Real inverse = 1.0 / total, mean = shift * inverse;
  return {total, prior.mean + mean, max(squares * inverse - mean * mean, 0.0)};
}

struct Belief {
  Unknowns mean;
  std::array<Unknowns, n_unknowns> covariance;  ///< its lower triangle
  Real likelihood;                              ///< of all constraints so far

  /// Of a function that was made linear at `point`.
  HWY_INLINE Real expected(const Linear& f, const Unknowns& point) const {
    Real sum = f.value;
    TGCSCAN_UNROLL
    for (std::size_t i = 0; i < n_unknowns; ++i) sum += f.slope[i] * (mean[i] - point[i]);
    return sum;
  }

  HWY_INLINE Marginal marginal(const Linear& f, const Unknowns& point) const {
    Marginal result;
    Real variance = 0.0;
    TGCSCAN_UNROLL
    for (std::size_t i = 0; i < n_unknowns; ++i) {
      Real sum = -0.0;
      TGCSCAN_UNROLL
      for (std::size_t j = 0; j < n_unknowns; ++j)
        sum += covariance[std::max(i, j)][std::min(i, j)] * f.slope[j];
      result.covariance[i] = sum;
      variance += sum * f.slope[i];
    }
    result.mean = expected(f, point);
    result.variance = max(variance, 1e-30);
    return result;
  }

  /// All unknowns follow one function from its old distribution to a new one.
  HWY_INLINE void revise(const Marginal& before, const Lump& after) {
    const Real inverse = 1.0 / before.variance, step = (after.mean - before.mean) * inverse;
    const Real growth = (after.variance - before.variance) * inverse * inverse;
    TGCSCAN_UNROLL
    for (std::size_t i = 0; i < n_unknowns; ++i) {
      mean[i] += step * before.covariance[i];
      TGCSCAN_UNROLL
      for (std::size_t j = 0; j <= i; ++j)
        covariance[i][j] += growth * before.covariance[i] * before.covariance[j];
    }
    likelihood = likelihood * after.weight;
  }

  /// Takes in that the function has this density, and returns its new mean.
  HWY_NOINLINE Real constrain(const Linear& f, const Unknowns& point,
                              std::span<const Bell> density) {
    const Marginal before = marginal(f, point);
    const Lump after = product(before, density);
    revise(before, after);
    return after.mean;
  }
};

}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
