// From a negative lepton and two jets to the W pairs that could have given them. Equation numbers
// are those of docs/detector.md.
#if defined(TGCSCAN_DETECTOR_RECONSTRUCTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TGCSCAN_DETECTOR_RECONSTRUCTION_INL
#undef TGCSCAN_DETECTOR_RECONSTRUCTION_INL
#else
#define TGCSCAN_DETECTOR_RECONSTRUCTION_INL
#endif

#include <array>

#include "integrate/detector/belief-inl.hpp"
#include "integrate/sampling/queue-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {

/// In the order of Fermions, in the laboratory. The neutrino's place is not used.
using SeenMomenta = std::array<Momentum, 4>;

HWY_INLINE Momentum operator+(const Momentum& a, const Momentum& b) {
  return {a.e + b.e, a.x + b.x, a.y + b.y, a.z + b.z};
}
HWY_INLINE Real dot(const Momentum& a, const Momentum& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

/// From the angle between the jets, which stays accurate when it is small.
HWY_INLINE Real jet_pair_mass(const SeenMomenta& seen) {
  const Momentum &a = seen[2], &b = seen[3];
  const Momentum gap{0.0, a.x * b.e - b.x * a.e, a.y * b.e - b.y * a.e, a.z * b.e - b.z * a.e};
  return sqrt(dot(gap, gap) / (a.e * b.e) + 1e-12);
}

/// What is measured, and the line shape of the hadronic W.
HWY_NOINLINE inline Belief first_belief(const Assumptions& assumed, const SeenMomenta& seen) {
  const auto [energy, angle, lepton] = assumed.resolutions;
  const double along = energy * energy, across = angle * angle;
  const Momentum sum = seen[2] + seen[3];
  const Real mass = jet_pair_mass(seen), per_mass = 1.0 / mass, product = dot(seen[2], seen[3]);
  Belief belief{{sum.x, sum.y, sum.z, mass, 1.0, assumed.inputs.m_w}, {}, 1.0};
  auto& covariance = belief.covariance;
  TGCSCAN_UNROLL
  for (std::size_t j = 2; j < 4; ++j) {
    const Momentum &own = seen[j], &other = seen[5 - j];
    const std::array<Real, 3> k{own.x, own.y, own.z}, q{other.x, other.y, other.z};
    const Real e2 = own.e * own.e;
    TGCSCAN_UNROLL
    for (std::size_t a = 0; a < 3; ++a) {
      TGCSCAN_UNROLL
      for (std::size_t b = 0; b <= a; ++b) covariance[a][b] += (along - across) * k[a] * k[b];
      covariance[a][a] += across * e2;
      covariance[jets_mass][a] +=
          along / 2 * mass * k[a] - across * per_mass * (e2 * q[a] - product * k[a]);
    }
    covariance[jets_mass][jets_mass] +=
        along / 4 * mass * mass + across / 2 * (own.e * other.e + product);
  }
  covariance[lepton_scale][lepton_scale] = lepton * lepton;
  covariance[leptonic_mass][leptonic_mass] = assumed.leptonic_variance;

  const Unknowns measured = belief.mean;
  belief.constrain(variable(measured, jets_mass), measured, assumed.mass);
  belief.likelihood = 1.0;  // so far it is common to all solutions
  return belief;
}

/// The leptonic W balances the transverse momentum of the hadronic one.
struct Solution {
  Unknowns unknowns;
  Real leptonic_z;
  Real likelihood;
};

HWY_INLINE Linear transverse_squared(const Unknowns& point) {
  return squared(variable(point, jets_x)) + squared(variable(point, jets_y));
}

HWY_INLINE Linear hadronic_energy(const Unknowns& point) {
  return sqrt(transverse_squared(point) + squared(variable(point, jets_z)) +
              squared(variable(point, jets_mass)));
}

/// With both beams intact, the neutrino takes all that is missing, and must be massless: Eq. (D3).
HWY_NOINLINE inline Solution without_radiation(const Assumptions& assumed, const Momentum& lepton,
                                               Belief belief) {
  const Unknowns point = belief.mean;
  const double sqrt_s = assumed.sqrt_s, intact = assumed.losses.front().weight;
  const Linear energy = hadronic_energy(point);
  const Linear w_squared =
      Real(sqrt_s * sqrt_s) + (squared(variable(point, jets_mass)) - Real(2 * sqrt_s) * energy);
  const Linear w_dot_lepton =
      variable(point, lepton_scale) *
      (lepton.e * (Real(sqrt_s) - energy) + lepton.x * variable(point, jets_x) +
       lepton.y * variable(point, jets_y) + lepton.z * variable(point, jets_z));
  constexpr std::array<Bell, 1> zero{{{1, 0, 0}}};
  belief.constrain(w_squared - Real(2.0) * w_dot_lepton, point, zero);
  belief.mean[leptonic_mass] =
      sqrt(max(belief.constrain(w_squared, point, assumed.squared_mass), 0.0));
  return {belief.mean, -belief.mean[jets_z], intact * intact * belief.likelihood};
}

/// The t² of Eq. (D4): cosh − 1 of the leptonic W's rapidity from the lepton's.
HWY_INLINE Linear rapidity_gap(const Unknowns& point, const Momentum& lepton, Real per_lepton_pt,
                               const Linear& transverse_mass) {
  const Linear dot_product =
      Real(0.5) * squared(variable(point, leptonic_mass)) / variable(point, lepton_scale) -
      lepton.x * variable(point, jets_x) - lepton.y * variable(point, jets_y);
  return Real(-1.0) + per_lepton_pt * (dot_product / transverse_mass);
}

/// The moments of t² and of t ≥ 0, where t² is measured with a Gaussian error and may come out
/// negative, and t is even beforehand.
struct Root {
  Lump square;
  Real mean;
  Real slope;  ///< of t against t²
};

HWY_INLINE Root root_of(const Marginal& square) {
  constexpr std::size_t nodes = 5;
  const Real unit = sqrt(square.variance), z = square.mean / unit, deficit = min(z, 0.0);
  const Real depth = deficit * deficit, scale = sqrt(unit);
  const Real low = sqrt(max(z - 3.0, 0.0));
  const Real step = (sqrt(max(z, 0.0) + 9.0 / (sqrt(depth + 9.0) - deficit)) - low) * (1.0 / nodes);
  // In units of the error, and counted from the lower end.
  Real total = 0.0, t = 0.0, x = 0.0, xx = 0.0, tx = 0.0;
  TGCSCAN_UNROLL
  for (std::size_t k = 0; k < nodes; ++k) {
    const Real offset = (static_cast<double>(k) + 0.5) * step, rise = offset * (2.0 * low + offset);
    const Real pull = low * low + rise - max(z, 0.0);
    const Real weight = bell(pull * (pull - 2.0 * deficit));
    total += weight;
    t += weight * offset;
    x += weight * rise;
    xx += weight * rise * rise;
    tx += weight * offset * rise;
  }
  const Real inverse = 1.0 / total, mean_t = t * inverse, mean_x = x * inverse;
  const Real variance = xx * inverse - mean_x * mean_x;
  return {{total * step / scale * bell(depth) * (1 / bell_height), unit * (low * low + mean_x),
           square.variance * variance},
          scale * (low + mean_t),
          (tx * inverse - mean_t * mean_x) / (variance * scale)};
}

/// The leptonic mass leaves two rapidities for its W. Each tells what the beams have lost: Eq.
/// (D4).
HWY_NOINLINE inline std::array<Solution, 2> with_radiation(const Assumptions& assumed,
                                                           const Momentum& lepton, Belief belief) {
  const auto transverse_mass_at = [](const Unknowns& point) HWY_ATTR {
    return sqrt(transverse_squared(point) + squared(variable(point, leptonic_mass)));
  };
  const Real lepton_pt = sqrt(lepton.x * lepton.x + lepton.y * lepton.y) + 1e-9 * lepton.e;
  const Real per_pt = 1.0 / lepton_pt, large = (lepton.e + abs(lepton.z)) * per_pt;
  const Real lepton_doppler = if_at_most(0.0, lepton.z, large, 1.0 / large);

  const Linear gap = rapidity_gap(belief.mean, lepton, per_pt, transverse_mass_at(belief.mean));
  const Marginal measured = belief.marginal(gap, belief.mean);
  const Root root = root_of(measured);
  belief.revise(measured, root.square);

  const Unknowns point = belief.mean;
  const Linear transverse_mass = transverse_mass_at(point), energy = hadronic_energy(point);
  const Linear along = variable(point, jets_z);
  const Real half_sinh = root.mean * (1 / std::numbers::sqrt2);
  const Real half_cosh = sqrt(1.0 + half_sinh * half_sinh);
  const Real ratio = (half_cosh + half_sinh) * (half_cosh + half_sinh);  // e to the gap
  const Real per_t = std::numbers::sqrt2 / half_cosh;
  const Real per_sqrt_s = 1 / assumed.sqrt_s;
  belief.likelihood =
      belief.likelihood * per_t * per_pt * per_sqrt_s * per_sqrt_s / (2.0 * transverse_mass.value);

  std::array<Solution, 2> solutions;
  for (std::size_t side = 0; side < 2; ++side) {
    const Real doppler = side == 0 ? lepton_doppler * ratio : lepton_doppler / ratio;
    const Real rate = (side == 0 ? 1.0 : -1.0) * per_t * root.slope;
    const Linear forward = transverse_mass * chained(doppler, doppler * rate, gap);
    const Linear backward = transverse_mass * chained(1.0 / doppler, -rate / doppler, gap);
    const Linear electron = Real(1.0) - per_sqrt_s * (energy + along + forward);
    const Linear positron = Real(1.0) - per_sqrt_s * (energy - along + backward);

    // The beam that has lost less may be intact, but the other may not.
    const Real first = if_at_most(electron.value, positron.value, 1.0, 0.0), second = 1.0 - first;
    Belief own = belief;
    own.constrain(first * electron + second * positron, point, assumed.losses);
    own.constrain(second * electron + first * positron, point,
                  std::span(assumed.losses).subspan(1));
    solutions[side] = {own.mean, 0.5 * own.expected(forward - backward, point), own.likelihood};
  }
  return solutions;
}

/// The direction of `p` in the rest frame of `w`, and then on the axes of the production frame.
HWY_INLINE DecayAngles decay_direction(const Momentum& p, const Momentum& w, Real mass,
                                       Real cos_production, Real sin_production,
                                       const Complex& azimuth) {
  const Real shift = (p.e + (p.e * w.e - dot(p, w)) / mass) / (w.e + mass);
  const Complex turned = conj(azimuth) * Complex{p.x - shift * w.x, p.y - shift * w.y};
  const Real z = p.z - shift * w.z, along = sin_production * turned.re + cos_production * z;
  const Polar across = polar({cos_production * turned.re - sin_production * z, turned.im});
  const Real unit = 1.0 / sqrt(along * along + across.length * across.length);
  return {along * unit, across.length * unit, across.phase};
}

/// The hadronic decay is taken as measured, since the fit would add next to nothing to it. Returns
/// the likelihood, with the factors that S leaves out.
HWY_NOINLINE inline Real rebuild(const Assumptions& assumed, const SeenMomenta& seen,
                                 const Solution& solution, bool radiates, Invariants& invariants,
                                 Event& event) {
  const Unknowns& fitted = solution.unknowns;
  const Real m_minus = min(max(fitted[leptonic_mass], assumed.lightest), assumed.heaviest);
  const Real m_plus = min(max(fitted[jets_mass], assumed.lightest), assumed.heaviest);
  Momentum minus{0.0, -fitted[jets_x], -fitted[jets_y], solution.leptonic_z};
  Momentum plus{0.0, fitted[jets_x], fitted[jets_y], fitted[jets_z]};
  minus.e = sqrt(dot(minus, minus) + m_minus * m_minus);
  plus.e = sqrt(dot(plus, plus) + m_plus * m_plus);

  const Momentum pair = minus + plus;
  const Real mass = sqrt((pair.e - pair.z) * (pair.e + pair.z));
  const Real cosh = pair.e / mass, sinh = pair.z / mass;
  const auto unboosted = [&](const Momentum& p) HWY_ATTR {
    return Momentum{cosh * p.e - sinh * p.z, p.x, p.y, cosh * p.z - sinh * p.e};
  };
  const Real sqrt_s =
      radiates ? min(max(mass, assumed.lowest_sqrt_s), assumed.highest_sqrt_s) : assumed.sqrt_s;
  const Real room = min((1 - 1e-9) * sqrt_s / (m_minus + m_plus), 1.0);
  invariants = {sqrt_s, room * m_minus, room * m_plus};

  const Momentum w = unboosted(minus);
  const Polar transverse = polar({w.x, w.y});
  const Real unit = 1.0 / sqrt(dot(w, w) + tiny * tiny);
  const Real cosine = w.z * unit, sine = transverse.length * unit;
  const Real large = 0.5 * (1.0 + abs(cosine)), small = 0.25 * sine * sine / large;
  event.angle = {if_at_most(cosine, 0.0, large, small), if_at_most(cosine, 0.0, small, large)};
  event.azimuth = transverse.phase;
  event.minus = decay_direction(unboosted(seen[0]), w, m_minus, cosine, sine, transverse.phase);
  event.plus = decay_direction(unboosted(seen[3]), unboosted(seen[2] + seen[3]),
                               jet_pair_mass(seen), cosine, sine, transverse.phase);
  const Real factor = m_minus * m_plus / sqrt_s;
  return solution.likelihood * factor * factor;
}

}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
