// The event distribution S = S₀ + S₁·h + h·S₂·h of hep-ph/0209229, "Optimal Observables", at one
// point of phase space. This is the plain form, against which the vectorised kernels are tested.
#pragma once

#include <array>
#include <numbers>

#include "physics/beams.hpp"
#include "physics/couplings.hpp"
#include "physics/production.hpp"

namespace tgcscan {

/// dσ/(dcos Θ dΩ dΩ̄), averaged over Φ, is Process::flux_factor × decay_normalisation × S.
inline constexpr double decay_normalisation = 9 / (64 * std::numbers::pi * std::numbers::pi);

/// l_λ of the paper's appendix, at [λ + 1]. That of the W⁺, l̄_λ, is its complex conjugate.
std::array<Complex, 3> decay_amplitudes(double cos_theta, double phi);

/// The amplitude with decays for one hand, which is linear in its anomalous form factors.
struct Amplitude {
  Complex standard;
  FormFactors slope;

  Complex change(const FormFactors& anomalous) const;
  Complex at(const FormFactors& anomalous) const { return standard + change(anomalous); }
};

PerHand<Amplitude> event_amplitudes(const Process& process, const Angles& angles);

/// The density matrix applied to the amplitudes, so that S = overlap(A, partners).
inline PerHand<Complex> partners(const SpinDensity& density, Complex mixing,
                                 const PerHand<Complex>& a) {
  return {density.weight.left * a.left + mixing * a.right,
          density.weight.right * a.right + std::conj(mixing) * a.left};
}

/// Σ Re(a b*) over the hands.
inline double overlap(const PerHand<Complex>& a, const PerHand<Complex>& b) {
  return std::real(a.left * std::conj(b.left) + a.right * std::conj(b.right));
}

/// S and its gradient in the couplings. In the Standard Model these are S₀ and S₁.
struct Intensity {
  double value = 0;
  Vector gradient{};

  Intensity& operator+=(const Intensity& other);
};

Intensity intensity(const Process& process, const SpinDensity& density, const Angles& angles,
                    const Vector& couplings = {});

/// The same event with the two fermions of one W exchanged: (ϑ, φ) → (π − ϑ, φ + π).
Angles with_jets_swapped(Angles angles, UntaggedJets jets);

/// The sum over both assignments of untagged jets.
Intensity folded_intensity(const Process& process, const SpinDensity& density, const Angles& angles,
                           UntaggedJets jets, const Vector& couplings = {});

}  // namespace tgcscan
