// Everything about e⁻e⁺ → W⁻W⁺ that depends on the energy alone.
#pragma once

#include "physics/couplings.hpp"
#include "tgcscan/setup.hpp"

namespace tgcscan {

struct Process {
  Process(double energy, const Inputs& inputs);

  double sqrt_s;
  double gamma;           ///< √s / 2m_W
  double beta;            ///< the velocity of each W
  double one_minus_beta;  ///< free of cancellation
  double sin2_weak;       ///< sin²θ_W
  double xi;              ///< s / (s − m_Z²), the ratio of the Z and photon propagators
  double e2;              ///< 4πα
  /// h₀: the Standard Model's g₁ = κ in the LR basis ("Hardly Measurable Couplings").
  PerHand<double> standard_coupling;
  /// dσ/dcos Θ = flux_factor × Σ |T(λ, λ̄)|², in fb.
  double flux_factor;
};

}  // namespace tgcscan
