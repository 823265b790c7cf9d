// What is collided and measured, checked once. Code that is given one of these types neither
// validates it again nor looks anything up by name.
#pragma once

#include <optional>
#include <string>

#include "experiment/coordinates.hpp"
#include "experiment/spectrum.hpp"
#include "physics/process.hpp"

namespace tgcscan {

/// The part of an experiment that all points of a scan share.
class ValidMeasurement {
 public:
  /// Converting is checking: it throws InputError for a setting out of range. The path of a
  /// spectrum's file gives way to the spelling of its table, so that the file is not needed again.
  ValidMeasurement(Measurement settings = {});

  const Measurement& operator*() const { return settings_; }
  const Measurement* operator->() const { return &settings_; }
  const Channel& channel() const { return *channel_; }

  /// Whether the events that are kept depend on the decay angles. Where the configurations of an
  /// event differ in Θ, it is kept only if all of them pass, since a cut can use only what is seen.
  bool cuts_decays() const;
  bool cuts_pt_or_delta_r() const;

  const Beamstrahlung& beamstrahlung() const { return beamstrahlung_; }
  bool has_spectrum() const { return settings_.isr || !beamstrahlung_.is_none(); }
  bool has_width() const { return settings_.w_width > 0; }
  /// Whether all events have the nominal energy, and Ws on shell.
  bool is_sharp() const { return !has_spectrum() && !has_width(); }
  bool has_detector() const { return settings_.detector != Detector{}; }
  /// Events need more than this √s′. The Z has no width here, so its pole is kept out.
  double threshold() const;

 private:
  Measurement settings_;
  const Channel* channel_;
  Beamstrahlung beamstrahlung_;
};

struct Experiment {
  /// Throws InputError for a run out of range. With a spectrum, the parameters of `held` are the
  /// same at every √s′; if there is none, the LR couplings are.
  Experiment(const Run& collisions, ValidMeasurement measured, const Basis* held = nullptr);

  const Run run;
  const ValidMeasurement measurement;
  /// At the nominal energy. With a width it stays a little above threshold, and is only the
  /// reference of the coordinates.
  const Process process;
  const SpinDensity density;
  const Coordinates coordinates;
  const Visibilities visible;  ///< of each coordinate

  const Channel& channel() const { return measurement.channel(); }
  const Cuts& cuts() const { return measurement->cuts; }
  /// Whether S₀ is even under the reflection in the scattering plane, and does not depend on Φ.
  bool is_longitudinal() const { return density.transverse == 0; }

  std::optional<Radiation> radiation() const;
  /// Of any collision. A spectrum from a file can reach above the nominal energy.
  double highest_sqrt_s() const;
  /// What the parameters do to the couplings of this experiment's Sensitivity. Those are the LR
  /// couplings, or the coordinates themselves if they span just the basis that is held.
  Effects effects(const Basis& basis) const;

  /// N, from the cross section for W pairs inside the cuts.
  double events(double cross_section) const;
  /// "500 GeV with the beams -0.8/0.3 in the channel hadronic", for messages.
  std::string name() const;
};

/// Throws InputError, with what is allowed, for an energy that the measurement cannot have.
void validate_energy(double sqrt_s, const ValidMeasurement& measurement);

/// Throws InputError if the cuts leave nothing. That search can take 0.1 s, so a scan makes it only
/// at its lowest and its highest energy.
void require_events(const Experiment& experiment);

}  // namespace tgcscan
