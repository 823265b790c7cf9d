// Configurations and cuts with one event in each lane. The plain twins are physics/kinematics and
// experiment/channels and cuts. Equation numbers are those of docs/integration.md.
#if defined(TGCSCAN_SAMPLING_EVENTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TGCSCAN_SAMPLING_EVENTS_INL
#undef TGCSCAN_SAMPLING_EVENTS_INL
#else
#define TGCSCAN_SAMPLING_EVENTS_INL
#endif

#include <array>
#include <type_traits>

#include "experiment/channels.hpp"
#include "integrate/sampling/batches.hpp"
#include "integrate/simd/amplitudes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {

/// Keeps a divisor from being zero. Its square is still a normal number.
inline constexpr double tiny = 1e-150;

struct Event {
  ProductionAngle angle;
  Complex azimuth;  ///< e^{iΦ}
  DecayAngles minus;
  DecayAngles plus;
};

HWY_INLINE Complex load(const AngleColumns& from, std::size_t i) {
  return {load(&from.cosine[i]), load(&from.sine[i])};
}
HWY_INLINE DecayAngles load(const DirectionColumns& from, std::size_t i) {
  return {load(&from.theta.cosine[i]), load(&from.theta.sine[i]), load(from.phi, i)};
}
HWY_INLINE void store(const Complex& phase, AngleColumns& to, std::size_t i) {
  store(phase.re, &to.cosine[i]);
  store(phase.im, &to.sine[i]);
}
HWY_INLINE void store(const DecayAngles& direction, DirectionColumns& to, std::size_t i) {
  store({direction.cosine, direction.sine}, to.theta, i);
  store(direction.phase, to.phi, i);
}

HWY_INLINE ProductionAngle production_angle(const EventBatch& from, std::size_t i) {
  const Real sin2_half = load(&from.sin2_half[i]);
  return {sin2_half, 1.0 - sin2_half};
}

HWY_INLINE Event load(const EventBatch& from, std::size_t centre, std::size_t i) {
  return {production_angle(from, i), load(from.azimuth, i), load(from.minus, i),
          load(from.plus[centre], i)};
}

/// Stands in for an array of WPairs where every event has the same one.
struct Sharp {};
template <class Pairs>
inline constexpr bool is_sharp = std::is_same_v<Pairs, Sharp>;

/// That of the n-th vector of events: in plain numbers if it is sharp, and else one in each lane.
template <class Pairs>
HWY_INLINE const auto& pair_at(const Process& process, const Pairs& pairs, std::size_t n) {
  if constexpr (is_sharp<Pairs>) {
    return process;
  } else {
    return pairs[n];
  }
}

HWY_INLINE WPair load_pair(const EventBatch& from, std::size_t i, const Inputs& inputs) {
  return w_pair(load(&from.sqrt_s[i]), load(&from.m_minus[i]), load(&from.m_plus[i]), inputs);
}

struct Polar {
  Real length;
  Complex phase;
};

/// Zero has the phase 1.
HWY_INLINE Polar polar(Complex z) {
  z.re += tiny;
  const Real length = sqrt(overlap(z, z));
  return {length, (1.0 / length) * z};
}

struct Momentum {
  Real e;
  Real x;
  Real y;
  Real z;
};

/// The direction of f₁, f̄₂, f₃ or f̄₄ in the rest frame of its W.
HWY_INLINE DecayAngles direction_of(const Event& event, std::size_t fermion) {
  const DecayAngles& lead = fermion < 2 ? event.minus : event.plus;
  const double sign = fermion == 0 || fermion == 3 ? 1 : -1;
  return {sign * lead.cosine, lead.sine, sign * lead.phase};
}

/// Eq. (S12), in the production frame, where the W⁻ moves along z, and the electron along
/// (−sin Θ, 0, cos Θ).
template <class Pair>
HWY_INLINE Momentum momentum_of(const Pair& pair, const Event& event, std::size_t fermion) {
  const DecayAngles direction = direction_of(event, fermion);
  const double side = fermion < 2 ? 1 : -1;
  const auto unit = 0.25 * pair.sqrt_s;
  const auto energy = unit * (1.0 + side * pair.imbalance()), momentum = unit * side * pair.beta;
  const auto mass = 2.0 * unit * (fermion < 2 ? pair.r_minus : pair.r_plus);
  const Complex transverse = mass * direction.sine * direction.phase;
  return {energy + momentum * direction.cosine, transverse.re, transverse.im,
          momentum + energy * direction.cosine};
}

/// The fermions of an event with the electron along z, and the Ws in the x-z plane. Each is made
/// only when it is asked for.
template <class Pair, bool boosted>
class BeamFrame {
 public:
  /// `doppler` is that of EventBatch.
  HWY_INLINE BeamFrame(const Pair& pair, const Event& event, Real doppler = 1.0)
      : cosine_(event.angle.cosine()),
        sine_(event.angle.sine()),
        cosh_(0.5 * (doppler + 1.0 / doppler)),
        sinh_(doppler - cosh_),
        pair_(pair),
        event_(event) {}

  HWY_INLINE Momentum operator[](std::size_t fermion) const {
    const Momentum p = momentum_of(pair_, event_, fermion);
    const Real x = cosine_ * p.x + sine_ * p.z, z = cosine_ * p.z - sine_ * p.x;
    if constexpr (boosted) return {cosh_ * p.e + sinh_ * z, x, p.y, sinh_ * p.e + cosh_ * z};
    return {p.e, x, p.y, z};
  }

 private:
  Real cosine_, sine_, cosh_, sinh_;
  const Pair& pair_;
  const Event& event_;
};

/// The weight, or zero where a fermion fails a cut on its angle or its energy in the laboratory.
template <class Momenta>
HWY_INLINE Real after_cuts(const Momenta& momenta, const Cuts& cuts, const Channel& channel,
                           Real weight) {
  TGCSCAN_UNROLL
  for (std::size_t i = 0; i < 4; ++i) {
    if (channel.seen_as[i] == SeenAs::neutrino) continue;
    const bool lepton = channel.seen_as[i] == SeenAs::lepton;
    const double cos_max = lepton ? cuts.lepton_cos_max : cuts.jet_cos_max;
    const Momentum p = momenta[i];
    if (cos_max < 1) weight = keep_if_at_most(abs(p.z), cos_max * p.e, weight);
    if (lepton) weight = keep_if_at_most(cuts.lepton_energy_min, p.e, weight);
  }
  return weight;
}

/// `doppler` is not used for a sharp pair.
template <class Pair>
HWY_INLINE Real after_cuts(const Pair& pair, const Cuts& cuts, const Channel& channel,
                           const Event& event, Real doppler, Real weight) {
  return after_cuts(BeamFrame<Pair, std::is_same_v<Pair, WPair>>(pair, event, doppler), cuts,
                    channel, weight);
}

/// The same for the cuts on p_T and ΔR, which a boost along the beam leaves alone: Eq. (S21).
template <class Momenta>
HWY_INLINE Real after_transverse_cuts(const Momenta& momenta, const Cuts& cuts,
                                      const Channel& channel, Real weight) {
  std::array<Real, 4> rapidities;
  std::array<Complex, 4> phases;
  for (std::size_t i = 0, seen = 0; i < 4; ++i) {
    if (channel.seen_as[i] == SeenAs::neutrino) continue;
    const Momentum p = momenta[i];
    const Polar transverse = polar({p.x, p.y});
    const bool lepton = channel.seen_as[i] == SeenAs::lepton;
    weight =
        keep_if_at_most(lepton ? cuts.lepton_pt_min : cuts.jet_pt_min, transverse.length, weight);
    if (cuts.delta_r_min == 0) continue;

    const Real size = log((p.e + abs(p.z) + tiny) / transverse.length);
    rapidities[seen] = if_at_most(0.0, p.z, size, -size);
    phases[seen] = transverse.phase;
    for (std::size_t j = 0; j < seen; ++j) {
      const Complex difference = phases[seen] - phases[j], sum = phases[seen] + phases[j];
      const Real phi =
          2.0 * atan(sqrt(overlap(difference, difference) / (overlap(sum, sum) + tiny)));
      const Real eta = rapidities[seen] - rapidities[j];
      weight = keep_if_at_most(cuts.delta_r_min * cuts.delta_r_min, eta * eta + phi * phi, weight);
    }
    ++seen;
  }
  return weight;
}

template <class Pair>
HWY_NOINLINE Real after_transverse_cuts(const Pair& pair, const Cuts& cuts, const Channel& channel,
                                        const Event& event, Real weight) {
  return after_transverse_cuts(BeamFrame<Pair, false>(pair, event), cuts, channel, weight);
}

/// Mirroring the neutrinos in the plane of the leptons mirrors the whole event, but not the beam:
/// Eq. (S14).
template <class Pair>
HWY_INLINE Event mirrored(const Pair& pair, const Event& event) {
  const Momentum a = momentum_of(pair, event, 0), b = momentum_of(pair, event, 3);
  const Real x = a.y * b.z - a.z * b.y, y = a.z * b.x - a.x * b.z, z = a.x * b.y - a.y * b.x;
  const Real scale = 2.0 / max(x * x + y * y + z * z, tiny);
  const Real cosine = event.angle.cosine(), sine = event.angle.sine();
  const Real beam_shift = scale * (cosine * z - sine * x), w_shift = scale * z;

  const Real new_cosine = cosine - beam_shift * z;
  const Polar plane = polar({sine + beam_shift * x, beam_shift * y});
  const Complex w_transverse{sine - w_shift * (cosine * x + sine * z), -w_shift * y};
  // The smaller squared half angle comes from the sine, which is accurate close to the beam.
  const Real large = 0.5 * (1.0 + abs(new_cosine));
  const Real small = 0.25 * plane.length * plane.length / large;
  return {{if_at_most(new_cosine, 0.0, large, small), if_at_most(new_cosine, 0.0, small, large)},
          event.azimuth * ((1.0 / plane.length) * w_transverse),
          {event.minus.cosine, event.minus.sine, plane.phase * conj(event.minus.phase)},
          {event.plus.cosine, event.plus.sine, plane.phase * conj(event.plus.phase)}};
}

/// Fermion i takes the momentum of fermion source[i]: Eq. (S13). Where the Ws are exchanged Φ gains
/// π, which no moment notices.
HWY_INLINE Event permuted(const Event& event, const std::array<std::size_t, 4>& source) {
  const DecayAngles minus = direction_of(event, source[0]), plus = direction_of(event, source[3]);
  if (source[0] < 2) return {event.angle, event.azimuth, minus, plus};
  return {{event.angle.cos2_half, event.angle.sin2_half},
          event.azimuth,
          {-minus.cosine, minus.sine, conj(minus.phase)},
          {-plus.cosine, plus.sine, conj(plus.phase)}};
}

}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
