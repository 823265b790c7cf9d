// Semileptonic events as plain arrays, which say nothing of their units, order or energy. So these
// are checked against what W pairs look like.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "events/events.hpp"
#include "experiment/detector.hpp"

namespace tgcscan {

/// A view. In the rest frame of the beams, with the electron along +z.
struct Momenta {
  static constexpr std::size_t per_event = 16;

  std::string name;  ///< for messages
  /// As [event][lepton, neutrino, quark, antiquark][E, px, py, pz], in GeV.
  std::span<const double> components;
  std::span<const double> lepton_charges;
  std::span<const double> weights{};  ///< if empty, all are 1
  std::span<const bool> selected{};   ///< if empty, all are; the others may hold anything
  /// If not, its place may hold anything, and it is taken to be the missing momentum.
  bool has_neutrino = true;

  std::size_t size() const { return lepton_charges.size(); }
  double weight(std::size_t event) const { return weights.empty() ? 1 : weights[event]; }
  bool is_selected(std::size_t event) const { return selected.empty() || selected[event]; }
  FourMomentum momentum(std::size_t event, std::size_t particle) const;
  /// With the energies and directions, but without masses. Empty if they are unphysical.
  std::optional<SeenEvent> seen(std::size_t event) const;
};

/// Reconstructed momenta are taken up to this multiple of the energy that a fit allows.
inline constexpr double smearing_margin = 2;

/// Takes events from the arrays by the same path as from a file. Each thread needs its own.
class MomentaReader {
 public:
  /// Keeps a reference to the momenta.
  MomentaReader(const Momenta& momenta, double sqrt_s);

  /// Empty if the momenta are unphysical. Without a neutrino, it is that of measure_seen().
  std::optional<MeasuredEvent> operator()(std::size_t event);

  /// Which of the array's particles stands for each of the four, and a factor for the charge.
  struct Reading {
    std::array<std::size_t, 4> order{0, 1, 2, 3};
    int sign = 1;
  };
  std::optional<MeasuredEvent> operator()(std::size_t event, const Reading& reading);

 private:
  const Momenta& momenta_;
  Collider collider_;
  EventRecord record_;
};

/// At most `count` of the selected events, evenly spread.
std::vector<std::size_t> spot_check(const Momenta& momenta, std::size_t count = 3000);

/// By this share, the energies of events may miss that of the collider.
double energy_margin(const Detector& detector = {});

/// Throws InputError with the likely cause, unless they can be W pairs of this energy.
void validate(const Momenta& momenta, double sqrt_s, const Inputs& inputs,
              double margin = energy_margin());

/// Whether so many events have just the energy of the collider that no detector can have seen them.
bool is_unsmeared(const Momenta& momenta, double sqrt_s);

/// A sentence, if many events would fit the Standard Model better with the other charge, or with
/// two particles exchanged. The jets count only if they are `tagged`.
std::optional<std::string> doubt_about_order(const Momenta& momenta, double sqrt_s,
                                             const Beams& beams, const Inputs& inputs, bool tagged);

}  // namespace tgcscan
