// The event distribution S = S₀ + S₁·h + h·S₂·h of Eq. (23), at one
// point of phase space. This is the plain form, against which the vectorised kernels are tested.
#pragma once

#include "experiment/beams.hpp"
#include "physics/amplitudes.hpp"
#include "physics/couplings.hpp"

namespace tgcscan {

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

/// S and its gradient in the couplings. In the Standard Model these are S₀ and S₁, whose ratios are
/// the optimal observables O of Eq. (31).
struct Intensity {
  double value = 0;
  Vector gradient{};

  Intensity& operator+=(const Intensity& other);
};

Intensity intensity(const WPair& pair, const SpinDensity& density, const Angles& angles,
                    const Vector& couplings = {});
/// The same from the event's amplitudes, and the density's `mixing` at its azimuth.
Intensity intensity(const PerHand<Amplitude>& linear, const SpinDensity& density, Complex mixing,
                    const Vector& couplings);

/// The same event with the two fermions of one W exchanged: (ϑ, φ) → (π − ϑ, φ + π).
Angles with_jets_swapped(Angles angles, UntaggedJets jets);

/// The sum over both assignments of untagged jets.
Intensity folded_intensity(const WPair& pair, const SpinDensity& density, const Angles& angles,
                           UntaggedJets jets, const Vector& couplings = {});

}  // namespace tgcscan
