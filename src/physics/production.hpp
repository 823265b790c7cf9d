// Helicity amplitudes of e⁻e⁺ → W⁻W⁺: hep-ph/0209229, "Cross Section" and its table of A, B, C.
// Tree level, with massless electrons, on-shell Ws and no Z width.
#pragma once

#include <array>

#include "physics/couplings.hpp"
#include "physics/process.hpp"

namespace tgcscan {

/// Indexed as [λ + 1][λ̄ + 1].
using HelicityTable = std::array<std::array<double, 3>, 3>;

/// Θ as sin²(Θ/2) and cos²(Θ/2), which stay accurate inside the forward peak.
struct ProductionAngle {
  double sin2_half;
  double cos2_half;

  static ProductionAngle from_cosine(double cosine) { return {(1 - cosine) / 2, (1 + cosine) / 2}; }
};

/// The coefficients A(λ, λ̄) of the three-boson vertex.
HelicityAmplitudes vertex_coefficients(const Process& process, const FormFactors& f);

/// The amplitudes at one angle for one hand: T(λ, λ̄) = standard + per_vertex × A(λ, λ̄), where A
/// holds the anomalous form factors.
struct Production {
  HelicityTable standard;
  HelicityTable per_vertex;
};

Production production(const Process& process, Hand hand, const ProductionAngle& angle);

/// T(λ, λ̄) for the given anomalous form factors.
HelicityAmplitudes total_amplitudes(const Process& process, const Production& parts,
                                    const FormFactors& anomalous);

/// The coefficients of neutrino exchange, M^ν = (B − C / (1 + β² − 2β cos Θ)) / (2β sin²θ_W).
struct NeutrinoCoefficients {
  HelicityTable b;
  HelicityTable c;
};

NeutrinoCoefficients neutrino_coefficients(const Process& process);

/// A(λ, λ̄) for g₁ = κ = 1, the shape of the Standard Model's vertex.
HelicityTable standard_vertex(const Process& process);

}  // namespace tgcscan
