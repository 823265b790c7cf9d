// How well one run measures the couplings. The members have the names and the meaning of the
// datasets in a result file.
#pragma once

#include "tgcscan/couplings.hpp"
#include "tgcscan/setup.hpp"

namespace tgcscan {

/// σ(h) = σ₀ (1 + σ̂₁·h + h·σ̂₂·h), and the covariance of the optimal observables.
struct Moments {
  double cross_section = 0;  ///< σ₀ in fb, inside the cuts and before branching fractions
  Vector sigma1{};
  Matrix sigma2{};
  Matrix information{};  ///< V(O) = c, per event
};

/// The simultaneous diagonalisation Aᵀ σ̂₂ A = 1, Aᵀ c A = diag(c′), with h = A h′.
struct Eigenmodes {
  Vector eigenvalues{};        ///< c′, falling within each class; exactly 0 for a blind mode
  Matrix transform{};          ///< A, as [coupling][mode]
  Matrix inverse_transform{};  ///< A⁻¹, as [mode][coupling]
  Vector rate_shifts{};        ///< σ̂′₁/2
};

/// Errors are one standard deviation, and infinite along a blind mode.
struct Sensitivity {
  Moments moments{};
  Eigenmodes modes{};
  double events = 0;
  Vector mode_errors{};          ///< δh′
  Vector errors{};               ///< δh with all other couplings free
  Vector errors_alone{};         ///< δh with all others at zero
  double integration_error = 0;  ///< estimated, and comparable with the tolerance
  bool converged = false;        ///< false if the tolerance was missed
};

/// Computes one point: the same numbers as `tgcscan run`. Safe to call from several threads.
/// Throws InputError for input out of range.
Sensitivity sensitivity(const Run& run, const Measurement& measurement = {});

}  // namespace tgcscan
