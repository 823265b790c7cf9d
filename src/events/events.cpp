#include "events/events.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "events/production.hpp"
#include "experiment/cuts.hpp"

namespace tgcscan {
namespace {

constexpr int electron = 11, tau = 15, gluon = 21, photon = 22, w_boson = 24;

bool is_quark(int code) { return std::abs(code) >= 1 && std::abs(code) <= 5; }
bool is_lepton(int code) { return std::abs(code) >= 11 && std::abs(code) <= 16; }

/// Where a fermion stands in (f₁ f̄₂)(f₃ f̄₄). Odd codes are the lower members of the doublets.
std::size_t place_of(int code) {
  const bool lower = code % 2 != 0;
  return code > 0 ? (lower ? 0 : 2) : (lower ? 3 : 1);
}

bool is_neutrino(int code) { return is_lepton(code) && code % 2 == 0; }

double cos_between(const FourMomentum& a, const FourMomentum& b) {
  return (a.x * b.x + a.y * b.y + a.z * b.z) /
         (std::hypot(a.x, a.y, a.z) * std::hypot(b.x, b.y, b.z));
}

/// A photon within this angle of a charged fermion is taken to be its radiation, unless a beam is
/// nearer still.
constexpr double photon_cone = 0.2;

Fermions with_photons(const Fermions& bare, const std::array<int, 4>& codes,
                      const EventRecord& record) {
  Fermions dressed = bare;
  for (const Particle& particle : record.particles) {
    if (particle.status != Particle::outgoing || particle.code != photon) continue;
    double nearest = std::max(std::cos(photon_cone), std::abs(cos_to_beam(particle.momentum)));
    FourMomentum* source = nullptr;
    for (std::size_t i = 0; i < bare.size(); ++i) {
      const double cosine = cos_between(particle.momentum, bare[i]);
      if (is_neutrino(codes[i]) || !(cosine > nearest)) continue;
      nearest = cosine;
      source = &dressed[i];
    }
    if (source != nullptr) *source = *source + particle.momentum;
  }
  return dressed;
}

struct FinalState {
  Fermions fermions;
  int lepton_charge;
};

std::variant<FinalState, Rejection> find_fermions(const EventRecord& record) {
  std::array<int, 4> codes{};
  Fermions fermions;
  int quarks = 0, leptons = 0, others = 0;
  for (const Particle& particle : record.particles) {
    if (particle.status != Particle::outgoing || particle.code == photon) continue;
    if (std::abs(particle.code) == w_boson) return Rejection::undecayed;
    ++(is_quark(particle.code) ? quarks : (is_lepton(particle.code) ? leptons : others));
    codes[place_of(particle.code)] = particle.code;
    fermions[place_of(particle.code)] = particle.momentum;
  }
  if (others != 0 || quarks + leptons != 4) return Rejection::other;
  if (quarks == 4) return Rejection::hadronic;
  if (leptons == 4) return Rejection::leptonic;

  const bool negative =
      is_lepton(codes[0]) && codes[1] == -codes[0] - 1 && is_quark(codes[2]) && is_quark(codes[3]);
  const bool positive =
      is_lepton(codes[3]) && codes[2] == -codes[3] + 1 && is_quark(codes[0]) && is_quark(codes[1]);
  if (!negative && !positive) return Rejection::other;
  if (std::abs(codes[negative ? 0 : 3]) == tau) return Rejection::tau;
  return FinalState{with_photons(fermions, codes, record), negative ? -1 : 1};
}

/// Jets may have the code of any quark, or of the gluon. The neutrino's place stays empty.
std::variant<FinalState, Rejection> find_seen(const EventRecord& record) {
  std::array<const Particle*, 2> jet{};
  const Particle* lepton = nullptr;
  std::size_t jets = 0, leptons = 0, others = 0;
  for (const Particle& particle : record.particles) {
    const int code = particle.code;
    if (particle.status != Particle::outgoing || code == photon || is_neutrino(code)) continue;
    if (std::abs(code) == w_boson) return Rejection::undecayed;
    if (is_quark(code) || code == gluon) {
      jet[jets++ % 2] = &particle;
    } else if (is_lepton(code)) {
      lepton = &particle;
      ++leptons;
    } else {
      ++others;
    }
  }
  if (others == 0 && jets == 4 && leptons == 0) return Rejection::hadronic;
  if (others == 0 && jets == 0 && leptons == 2) return Rejection::leptonic;
  if (others != 0 || jets != 2 || leptons != 1) return Rejection::other;
  if (std::abs(lepton->code) == tau) return Rejection::tau;

  if (jet[0]->code < 0) std::swap(jet[0], jet[1]);
  const bool negative = lepton->code > 0;
  const Particle neutrino{electron + 1, Particle::outgoing, {}};
  const auto order = negative ? std::array{lepton, &neutrino, jet[0], jet[1]}
                              : std::array{jet[0], jet[1], &neutrino, lepton};
  std::array<int, 4> codes{};
  Fermions fermions;
  for (std::size_t i = 0; i < order.size(); ++i) {
    codes[i] = order[i]->code;
    fermions[i] = order[i]->momentum;
  }
  return FinalState{with_photons(fermions, codes, record), negative ? -1 : 1};
}

bool electron_moves_along_z(const EventRecord& record, const Collider& collider) {
  for (const Particle& particle : record.particles) {
    if (particle.status == Particle::incoming && particle.code == electron) {
      return particle.momentum.z > 0;
    }
  }
  return collider.electron_along_z;
}

FourMomentum unit(const FourMomentum& p) {
  const double inverse = 1 / std::sqrt(p.x * p.x + p.y * p.y + p.z * p.z);
  return {0, inverse * p.x, inverse * p.y, inverse * p.z};
}

/// After a sideways boost the beams are no longer back to back, and z is put halfway between them.
Fermions in_own_rest_frame(Fermions fermions, const FourMomentum& total) {
  const FourMomentum a = unit(in_rest_frame({1, 0, 0, 1}, total));
  const FourMomentum b = unit(in_rest_frame({1, 0, 0, -1}, total));
  const FourMomentum z = unit({0, a.x - b.x, a.y - b.y, a.z - b.z});
  const FourMomentum x = unit({0, 1 - z.x * z.x, -z.x * z.y, -z.x * z.z});
  const FourMomentum y{0, z.y * x.z - z.z * x.y, z.z * x.x - z.x * x.z, z.x * x.y - z.y * x.x};
  for (FourMomentum& fermion : fermions) {
    const FourMomentum p = in_rest_frame(fermion, total);
    const auto along = [&](const FourMomentum& axis) {
      return p.x * axis.x + p.y * axis.y + p.z * axis.z;
    };
    fermion = {p.e, along(x), along(y), along(z)};
  }
  return fermions;
}

void to_frame_of_beams(Fermions& fermions, const EventRecord& record, const Collider& collider) {
  // A half turn about x brings the electron to +z, and leaves the transverse spins as they are.
  const double turn = electron_moves_along_z(record, collider) ? 1 : -1;
  const FourMomentum beams{collider.electron_energy + collider.positron_energy, 0, 0,
                           collider.electron_energy - collider.positron_energy};
  for (FourMomentum& p : fermions) p = in_rest_frame({p.e, p.x, turn * p.y, turn * p.z}, beams);
}

/// Conditions are stated in the positive, so that NaN fails them.
bool is_physical(const MeasuredEvent& event, double most_energy) {
  const Angles& a = event.angles;
  return event.sqrt_s < most_energy && event.m_minus > 0 && event.m_plus > 0 &&
         event.m_minus + event.m_plus < event.sqrt_s && event.doppler > 0 &&
         std::isfinite(event.doppler + a.cos_production + a.cos_minus + a.cos_plus);
}

std::variant<MeasuredEvent, Rejection> event_of(const FinalState& state, double weight,
                                                double most_energy) {
  const auto& [fermions, lepton_charge] = state;
  FourMomentum total;
  for (const FourMomentum& p : fermions) total = total + p;
  const MeasuredEvent event{angles_of(in_own_rest_frame(fermions, total)),
                            weight,
                            lepton_charge,
                            std::sqrt(mass_squared(total)),
                            std::sqrt((total.e + total.z) / (total.e - total.z)),
                            std::sqrt(mass_squared(fermions[0] + fermions[1])),
                            std::sqrt(mass_squared(fermions[2] + fermions[3]))};
  const bool positive_energies =
      std::all_of(fermions.begin(), fermions.end(), [](const FourMomentum& p) { return p.e > 0; });
  if (!positive_energies || !is_physical(event, most_energy)) return Rejection::unphysical;
  return event;
}

}  // namespace

double Collider::sqrt_s() const { return 2 * std::sqrt(electron_energy * positron_energy); }

UntaggedJets MeasuredEvent::untagged_jets(bool tagged) const {
  if (tagged) return UntaggedJets::none;
  return lepton_charge < 0 ? UntaggedJets::w_plus : UntaggedJets::w_minus;
}

std::array<SeenAs, 4> MeasuredEvent::seen_as() const {
  using enum SeenAs;
  return lepton_charge < 0 ? std::array{lepton, neutrino, jet, jet}
                           : std::array{jet, jet, neutrino, lepton};
}

Fermions MeasuredEvent::momenta(const Inputs& inputs) const {
  return laboratory_momenta({pair(inputs), doppler}, angles);
}

bool MeasuredEvent::passes(const Cuts& cuts) const {
  // The momenta do not depend on the inputs.
  return cuts == Cuts{} || tgcscan::passes(cuts, seen_as(), momenta({}), angles.cos_production);
}

RejectionCounts& RejectionCounts::operator+=(const RejectionCounts& other) {
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] += other.counts[i];
  return *this;
}

std::variant<MeasuredEvent, Rejection> measure(const EventRecord& record, const Collider& collider,
                                               const Cuts& cuts) {
  auto found = find_fermions(record);
  if (const auto* rejection = std::get_if<Rejection>(&found)) return *rejection;
  auto& state = std::get<FinalState>(found);
  to_frame_of_beams(state.fermions, record, collider);
  constexpr double most_energy = 1.1;  // leaves room for the spread of the beam energy
  const auto outcome = event_of(state, record.weight, most_energy * collider.sqrt_s());
  const auto* event = std::get_if<MeasuredEvent>(&outcome);
  if (event != nullptr && !event->passes(cuts)) return Rejection::cut;
  return outcome;
}

FourMomentum missing_momentum(const FourMomentum& seen) {
  return {std::hypot(seen.x, seen.y, seen.z), -seen.x, -seen.y, -seen.z};
}

std::variant<MeasuredEvent, Rejection> measure_seen(const EventRecord& record,
                                                    const Collider& collider) {
  auto found = find_seen(record);
  if (const auto* rejection = std::get_if<Rejection>(&found)) return *rejection;
  auto& state = std::get<FinalState>(found);
  to_frame_of_beams(state.fermions, record, collider);
  FourMomentum &neutrino = state.fermions[state.lepton_charge < 0 ? 1 : 2], seen;
  for (FourMomentum& p : state.fermions) {
    if (&p == &neutrino) continue;
    const FourMomentum n = unit(p);
    p = {p.e, p.e * n.x, p.e * n.y, p.e * n.z};
    seen = seen + p;
  }
  neutrino = missing_momentum(seen);
  constexpr double most_energy = 100;  // smearing has no limit, but this keeps the numbers finite
  return event_of(state, record.weight, most_energy * collider.sqrt_s());
}

}  // namespace tgcscan
