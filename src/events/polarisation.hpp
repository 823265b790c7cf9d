// The longitudinal polarisation that a run would have in the Standard Model. At high energies, a
// few couplings can mimic it almost exactly, so no test of the fit's quality would find it.
#pragma once

#include <optional>

#include "events/event_model.hpp"

namespace tgcscan {

struct ApparentPolarisation {
  double parameter;  ///< the paper's P
  double gain;       ///< of ln L, over the beams that the fit was given
};

/// The couplings z h₀ᴿ (g₁ᴿ + κ_R) multiply A_R by 1 + z, as the beams do by √(Pᴿ/Pᴸ).
Directions scaling_of_right_amplitude(const FitInput& run);

/// Empty if the reference has purely polarised beams.
std::optional<ApparentPolarisation> apparent_polarisation(const FitInput& run, std::size_t threads);

}  // namespace tgcscan
