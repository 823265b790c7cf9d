// What a detector makes of a semileptonic event: docs/detector.md.
#pragma once

#include <array>

#include "experiment/experiment.hpp"

namespace tgcscan {

/// Massless momenta in the rest frame of the beams, with the electron along +z.
struct SeenEvent {
  FourMomentum lepton;
  std::array<FourMomentum, 2> jets;  ///< if they are told apart, the quark comes first
  int lepton_charge;
};

/// Independent Gaussians of unit width.
struct Noise {
  std::array<double, 2> jet_energies;
  std::array<std::array<double, 2>, 2> jet_angles;  ///< polar and azimuthal, for each jet
  double lepton_energy;
};

/// Without the neutrino.
SeenEvent seen_part(const Fermions& fermions, int lepton_charge);

SeenEvent smeared(const SeenEvent& event, const Detector& detector, const Noise& noise);

/// The cut on Θ applies to the direction of the two jets together.
bool passes(const Cuts& cuts, const SeenEvent& event);

/// The event with all charges and momenta reversed, which has the same CP-even observables.
SeenEvent cp_image(const SeenEvent& event);

/// Throws InputError if the measurement has a detector, but events that we cannot reconstruct.
void require_reconstruction(const ValidMeasurement& measurement);

}  // namespace tgcscan
