// From a generator's list of particles to the angles of a semileptonic event.
#pragma once

#include <array>
#include <string_view>
#include <variant>
#include <vector>

#include "experiment/channels.hpp"

namespace tgcscan {

/// With the codes of the Particle Data Group, and the statuses of the Les Houches accord.
struct Particle {
  static constexpr int incoming = -1, outgoing = 1, resonance = 2;

  int code;
  int status;
  FourMomentum momentum;
};

struct EventRecord {
  double weight = 1;
  std::vector<Particle> particles;
};

/// In the laboratory. An event's own incoming electron overrides `electron_along_z`.
struct Collider {
  double electron_energy;
  double positron_energy;
  bool electron_along_z;

  double sqrt_s() const;
};

struct MeasuredEvent {
  Angles angles;
  double weight;
  int lepton_charge;
  double sqrt_s;   ///< the mass of the four fermions
  double doppler;  ///< e to their rapidity in the rest frame of the beams
  double m_minus;
  double m_plus;

  UntaggedJets untagged_jets(bool tagged) const;
  std::array<SeenAs, 4> seen_as() const;
  WPair pair(const Inputs& inputs) const { return w_pair(sqrt_s, m_minus, m_plus, inputs); }
  /// In the rest frame of the beams, as if all radiation had been collinear.
  Fermions momenta(const Inputs& inputs) const;
  /// With those momenta, so that the cuts are the same function of the angles as in the model.
  bool passes(const Cuts& cuts) const;
};

/// How the events of a sample differ from those of the paper.
struct Spread {
  bool radiates = false;
  bool off_shell = false;

  bool is_sharp() const { return !radiates && !off_shell; }
  bool operator==(const Spread&) const = default;
  /// Of two samples together.
  Spread operator|(const Spread& other) const {
    return {radiates || other.radiates, off_shell || other.off_shell};
  }
};

enum class Rejection {
  undecayed,
  hadronic,
  leptonic,
  tau,
  other,
  unphysical,
  cut,
  mass_window,
  z_pole,
  repeated
};
inline constexpr std::array<std::string_view, 10> rejection_names{
    "undecayed_w",       "hadronic",
    "leptonic",          "tau",
    "other_final_state", "unphysical_momenta",
    "failed_cuts",       "outside_mass_window",
    "near_z_pole",       "repeated"};

struct RejectionCounts {
  std::array<std::size_t, rejection_names.size()> counts{};

  std::size_t& operator[](Rejection reason) { return counts[static_cast<std::size_t>(reason)]; }
  RejectionCounts& operator+=(const RejectionCounts& other);
};

/// Finds the four fermions by their codes, and gives each charged one the photons close to it. The
/// cuts apply in the rest frame of the beams, and the angles are those in the rest frame of the
/// four fermions.
std::variant<MeasuredEvent, Rejection> measure(const EventRecord& record, const Collider& collider,
                                               const Cuts& cuts);

/// The massless particle that balances a momentum.
FourMomentum missing_momentum(const FourMomentum& seen);

/// The same from the lepton and two jets alone, which keep their energies and directions but lose
/// their masses. The neutrino is the missing momentum, so that momenta() gives back what was seen.
std::variant<MeasuredEvent, Rejection> measure_seen(const EventRecord& record,
                                                    const Collider& collider);

}  // namespace tgcscan
