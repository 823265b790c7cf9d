// Tree-level amplitudes and optimal observables of e⁻e⁺ → W⁻W⁺ → (f₁ f̄₂)(f₃ f̄₄) with on-shell Ws,
// in the conventions of hep-ph/0209229. Every function throws InputError for input out of range.
#pragma once

#include <array>
#include <complex>

#include "tgcscan/couplings.hpp"
#include "tgcscan/setup.hpp"

namespace tgcscan {

/// The decay angles are those of f₁ in the W⁻ rest frame and of f̄₄ in the W⁺ rest frame. In both,
/// z points along the W⁻ momentum and y along (e⁻ momentum) × (W⁻ momentum).
struct Angles {
  double cos_production = 0;  ///< cos Θ, between the e⁻ and the W⁻
  double cos_minus = 0;       ///< cos ϑ
  double phi_minus = 0;       ///< φ
  double cos_plus = 0;        ///< cos ϑ̄
  double phi_plus = 0;        ///< φ̄
  double azimuth = 0;  ///< Φ of the W⁻ in the laboratory; matters for transverse beams only
};

/// The helicity of the electron. The positron has the opposite one.
enum class Hand { left, right };

/// Indexed as `[λ + 1][λ̄ + 1]`, with the helicities λ of the W⁻ and λ̄ of the W⁺.
using HelicityAmplitudes = std::array<std::array<std::complex<double>, 3>, 3>;

/// The production amplitudes ⟨λ λ̄, Θ|T|τ, −τ⟩.
HelicityAmplitudes production_amplitudes(double sqrt_s, Hand hand, double cos_production,
                                         const Vector& couplings = {}, const Inputs& inputs = {});

/// The amplitude with decays, Σ T(λ, λ̄) l_λ l̄_λ̄.
std::complex<double> amplitude(double sqrt_s, Hand hand, const Angles& angles,
                               const Vector& couplings = {}, const Inputs& inputs = {});

/// The W whose two jets cannot be told apart, if any.
enum class UntaggedJets { none, w_minus, w_plus };

/// The optimal observables S₁ᵢ/S₀ of one event.
Vector observables(double sqrt_s, const Beams& beams, const Angles& angles, UntaggedJets jets,
                   const Inputs& inputs = {});

}  // namespace tgcscan
