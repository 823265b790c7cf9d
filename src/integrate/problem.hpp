// What the integrators are asked for, and what they return.
#pragma once

#include <cstddef>
#include <functional>

#include "experiment/experiment.hpp"
#include "integrate/rates.hpp"

namespace tgcscan {

/// An experiment, and how well its moments are wanted.
struct Problem : Experiment {
  Problem(const Experiment& experiment, double accuracy);

  double tolerance;
  Rates inclusive;  ///< of `process`, with the cut on Θ alone
  /// Errors are relative to this matrix. If there is none, they are relative to σ₀ c itself, so
  /// that small eigenvalues are as accurate as large ones.
  std::optional<Cholesky> yardstick{};

  /// Scaling A_R has the numerator (2/h₀^R)(S₀ − S_L), with S_L the left-handed part of S₀. Where
  /// right-handed electrons dominate it is nearly S₀, and its variance would be a small difference.
  /// The integrators then leave out the multiple of S₀, which has no variance unless h₀ varies.
  bool subtracts_s0() const {
    return !measurement.has_spectrum() && inclusive.sigma0.right > inclusive.sigma0.left;
  }

  /// h₀^R at the nominal energy, which with a width may lie below that of `process`.
  double standard_right() const {
    return neutral_bosons(run.sqrt_s, measurement->inputs).standard_coupling.right;
  }

  /// The integrals of the numerators that the integrators use: σ₁, but for that subtraction.
  Vector numerator_integrals(const Rates& rates) const;
};

/// With all cuts. Empty where only sampling can give them.
inline std::optional<Rates> exact_rates(const Problem& problem) {
  if (problem.measurement.is_sharp() && !problem.measurement.cuts_decays())
    return problem.inclusive;
  return exact_rates(problem, problem.tolerance);
}

/// The sums of one chunk of a point, in fb and in its coordinates. Plain numbers, for messages.
struct PartialMoments {
  Blocks second{};  ///< ∫ S₁ᵢ S₁ⱼ / S₀
  Rates rates;
  Blocks metric{};  ///< cubature only: the rough covariance that errors are measured against
  double error = 0;
  // Only with a detector, whose observables O′ then take the place of S₁/S₀ in `second`.
  Blocks response{};  ///< ∫ S₁ᵢ O′ⱼ
  Vector seen{};      ///< ∫ S₀ O′
};

/// The moments of a whole point.
struct Integrals {
  Rates rates;
  Blocks covariance{};  ///< σ₀ c
  double error = 0;     ///< relative, of eigenvalues and errors; infinite if c is not positive
};

/// Called every few milliseconds during long integrations. It may throw to abandon them.
using Heartbeat = std::function<void()>;

/// σ₀ c = ∫ S₁S₁/S₀ − σ₁σ₁/σ₀, Eq. (27) of hep-ph/0209229, with its blind rows and columns exactly
/// zero.
Blocks covariance_from(const Problem& problem, const Blocks& second, const Rates& rates);

}  // namespace tgcscan
