// Laboratory momenta, cuts and amplitudes with one event in each lane. The plain twins are
// physics/kinematics, cuts, channels and distribution.
#if defined(TGCSCAN_LAB_EVENTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TGCSCAN_LAB_EVENTS_INL
#undef TGCSCAN_LAB_EVENTS_INL
#else
#define TGCSCAN_LAB_EVENTS_INL
#endif

#include <array>
#include <numbers>

#include "integrate/simd-inl.hpp"
#include "physics/channels.hpp"
#include "physics/production.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {

struct Wave {  // a complex number
  Real re;
  Real im;
};

HWY_INLINE Wave operator+(const Wave& a, const Wave& b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Wave operator-(const Wave& a, const Wave& b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Wave operator*(Real a, const Wave& b) { return {a * b.re, a * b.im}; }
HWY_INLINE Wave operator*(const Wave& a, const Wave& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
HWY_INLINE Wave conj(const Wave& a) { return {a.re, -a.im}; }
/// Re(a b*)
HWY_INLINE Real overlap(const Wave& a, const Wave& b) { return a.re * b.re + a.im * b.im; }

struct Momentum {
  Real e;
  Real x;
  Real y;
  Real z;
};
using Event = std::array<Momentum, 4>;

/// The axes in which the W⁻ moves along z and the beams lie in the x-z plane.
struct Frame {
  Real sin2_half;
  Real cos2_half;
  Real sine;
  Wave azimuth;  ///< e^{iΦ}
};

HWY_INLINE Momentum to_laboratory(const Frame& frame, const Momentum& p) {
  const Real cosine = frame.cos2_half - frame.sin2_half;
  const Wave transverse = frame.azimuth * Wave{cosine * p.x + frame.sine * p.z, p.y};
  return {p.e, transverse.re, transverse.im, cosine * p.z - frame.sine * p.x};
}

HWY_INLINE Momentum from_laboratory(const Frame& frame, const Momentum& p) {
  const Real cosine = frame.cos2_half - frame.sin2_half;
  const Wave transverse = conj(frame.azimuth) * Wave{p.x, p.y};
  return {p.e, cosine * transverse.re - frame.sine * p.z, transverse.im,
          frame.sine * transverse.re + cosine * p.z};
}

/// The frame of the W⁻ = f₁ + f̄₂.
HWY_INLINE Frame frame_of(const Process& process, const Event& event) {
  const double inverse_momentum = 2 / (process.beta * process.sqrt_s);
  const Wave transverse{event[0].x + event[1].x, event[0].y + event[1].y};
  const Real length = max(sqrt(overlap(transverse, transverse)), 1e-100);
  const Real cosine = (event[0].z + event[1].z) * inverse_momentum;
  const Real sine = length * inverse_momentum;
  // The smaller squared half angle comes from the sine, which is accurate close to the beam.
  const Real large = 0.5 * (1.0 + abs(cosine));
  const Real small = 0.25 * sine * sine / large;
  const Real backward = keep_if_at_most(cosine, 0.0, large - small);
  return {small + backward, large - backward, sine, (1.0 / length) * transverse};
}

/// The fermion at (ϑ, φ) and its partner, from a W that moves along z with the given velocity.
HWY_INLINE void decay(const Process& process, const Frame& frame, double velocity, Real cos_theta,
                      const Wave& phase, Momentum& fermion, Momentum& partner) {
  const double half_energy = process.sqrt_s / 4;
  const Wave transverse =
      half_energy / process.gamma * sqrt((1.0 - cos_theta) * (1.0 + cos_theta)) * phase;
  fermion = to_laboratory(frame, {half_energy * (1.0 + velocity * cos_theta), transverse.re,
                                  transverse.im, half_energy * (velocity + cos_theta)});
  partner = to_laboratory(frame, {half_energy * (1.0 - velocity * cos_theta), -transverse.re,
                                  -transverse.im, half_energy * (velocity - cos_theta)});
}

HWY_INLINE Event reconfigured(const Event& event, const Configuration& configuration) {
  Event result;
  for (std::size_t i = 0; i < 4; ++i) result[i] = event[configuration.source[i]];
  if (configuration.mirrored) {
    const Momentum &a = result[0], &b = result[3];
    const Real x = a.y * b.z - a.z * b.y, y = a.z * b.x - a.x * b.z, z = a.x * b.y - a.y * b.x;
    const Real scale = 2.0 / max(x * x + y * y + z * z, 1e-200);
    for (Momentum* p : {&result[1], &result[2]}) {
      const Real shift = scale * (p->x * x + p->y * y + p->z * z);
      *p = {p->e, p->x - shift * x, p->y - shift * y, p->z - shift * z};
    }
  }
  return result;
}

/// The weight, or zero where a fermion fails a cut.
HWY_INLINE Real after_cuts(const Cuts& cuts, const Channel& channel, const Event& event,
                           Real weight) {
  for (std::size_t i = 0; i < 4; ++i) {
    if (channel.seen_as[i] == SeenAs::neutrino) continue;
    const bool lepton = channel.seen_as[i] == SeenAs::lepton;
    const double cos_max = lepton ? cuts.lepton_cos_max : cuts.jet_cos_max;
    if (cos_max < 1) weight = keep_if_at_most(abs(event[i].z), cos_max * event[i].e, weight);
    if (lepton) weight = keep_if_at_most(cuts.lepton_energy_min, event[i].e, weight);
  }
  return weight;
}

/// l_λ of a fermion from a W that moves along z with the given velocity.
HWY_INLINE std::array<Wave, 3> decay_amplitudes(const Process& process, double velocity,
                                                const Momentum& p) {
  using std::numbers::sqrt2;
  const double inverse_energy = 4 * process.gamma / process.sqrt_s;  // at rest
  const Real cosine = process.gamma * inverse_energy * (p.z - velocity * p.e);
  const Wave transverse{p.x, p.y};
  const Real length = max(sqrt(overlap(transverse, transverse)), 1e-100);
  const Wave phase = (1 / sqrt2 / length) * transverse;
  return {(1.0 + cosine) * conj(phase), Wave{-inverse_energy * length, 0.0},
          (1.0 - cosine) * phase};
}

/// One hand's amplitude, and its slopes in the vertex basis without the factor i of CP-odd shapes.
struct HandAmplitudes {
  Wave standard;
  std::array<Wave, n_form_factors> slope;
};

/// What the amplitudes need of the energy.
struct AmplitudeTables {
  HelicityTable vertex;
  NeutrinoCoefficients neutrino;
};

/// `decays` is l_λ l̄_λ̄.
template <Hand hand>
HWY_INLINE void hand_amplitudes(const Process& process, const AmplitudeTables& tables,
                                const Frame& frame,
                                const std::array<std::array<Wave, 3>, 3>& decays,
                                HandAmplitudes& result) {
  using std::numbers::sqrt2;
  constexpr double tau = hand == Hand::left ? -1 : 1;
  const Real up = hand == Hand::right ? frame.cos2_half : frame.sin2_half;
  const Real down = hand == Hand::right ? frame.sin2_half : frame.cos2_half;
  const std::array<Real, 5> d{-down * frame.sine, down, -tau / sqrt2 * frame.sine, up,
                              up * frame.sine};
  const double vertex_factor = -process.beta / (4 * process.sin2_weak);
  const double neutrino_factor = 1 / (2 * process.sin2_weak * process.beta * vertex_factor);
  const Real propagator =
      1.0 / (process.one_minus_beta * process.one_minus_beta + 4 * process.beta * frame.sin2_half);

  std::array<std::array<Wave, 3>, 3> t;
  result.standard = {0.0, 0.0};
  TGCSCAN_UNROLL
  for (std::size_t i = 0; i < 3; ++i) {
    TGCSCAN_UNROLL
    for (std::size_t j = 0; j < 3; ++j) {
      const double factor = (j == 1 ? -tau : tau) * sqrt2 * process.e2 * vertex_factor;
      t[i][j] = factor * d[2 + i - j] * decays[i][j];
      Real coefficient = process.standard_coupling[hand] * tables.vertex[i][j];
      if constexpr (hand == Hand::left) {
        coefficient +=
            neutrino_factor * (tables.neutrino.b[i][j] - tables.neutrino.c[i][j] * propagator);
      }
      result.standard = result.standard + coefficient * t[i][j];
    }
  }

  // The sums of vertex_shapes(), written out.
  const Wave raised = t[2][1] + t[1][0], lowered = t[1][2] + t[0][1];
  const Wave raised_odd = t[2][1] - t[1][0], lowered_odd = t[1][2] - t[0][1];
  const Wave mixed = raised + lowered, transverse = t[2][2] + t[0][0];
  result.slope = {transverse + tables.vertex[0][1] * mixed + tables.vertex[1][1] * t[1][1],
                  mixed,
                  transverse,
                  raised - lowered,
                  lowered_odd - raised_odd,
                  t[2][2] - t[0][0],
                  lowered_odd + raised_odd};
}

inline void event_amplitudes(const Process& process, const AmplitudeTables& tables,
                             const Frame& frame, const Event& event,
                             std::array<HandAmplitudes, 2>& result) {
  const auto l_minus = decay_amplitudes(process, process.beta, from_laboratory(frame, event[0]));
  const auto l_plus = decay_amplitudes(process, -process.beta, from_laboratory(frame, event[3]));
  std::array<std::array<Wave, 3>, 3> decays;
  TGCSCAN_UNROLL
  for (std::size_t i = 0; i < 3; ++i) {
    TGCSCAN_UNROLL
    for (std::size_t j = 0; j < 3; ++j) decays[i][j] = l_minus[i] * conj(l_plus[j]);
  }
  hand_amplitudes<Hand::left>(process, tables, frame, decays, result[0]);
  hand_amplitudes<Hand::right>(process, tables, frame, decays, result[1]);
}

}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
