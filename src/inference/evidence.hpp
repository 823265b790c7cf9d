// What runs tell about parameters, in a form that adds. Equations are those of hep-ph/0209229.
#pragma once

#include "inference/ellipsoid.hpp"
#include "physics/bases.hpp"
#include "tgcscan/sensitivity.hpp"

namespace tgcscan {

struct Evidence {
  ParameterNames columns;
  /// The information is rootᵀ root. Its square root has half the exponent in its condition number,
  /// and can never give a negative eigenvalue.
  MatrixXd root;
  /// Blind directions are the null space of these rows, which come from structure alone and hold
  /// no small eigenvalues.
  MatrixXd seen;
  /// The squared length of each parameter's couplings: the scale of its column in `seen`.
  VectorXd reach;
};

Evidence no_evidence(const ParameterNames& columns);

/// A normalised distribution with this root, which does not see the columns of `blind_modes`. They
/// are independent, and in the same couplings as the effects.
Evidence evidence_with_root(MatrixXd root, const Effects& effects, const MatrixXd& blind_modes);

/// The normalised distribution of `events` events.
Evidence distribution_evidence(const Sensitivity& point, const Effects& effects, double events);

/// d ln σ / d parameter
VectorXd rate_slopes(const Moments& moments, const Effects& effects);

/// The total rate, known to the given relative error.
Evidence rate_evidence(const Moments& moments, const Effects& effects, double error);

/// Independent evidence adds by stacking rows. There is at least one part, and all have the same
/// columns.
Evidence sum_of(const std::vector<Evidence>& parts);

struct Blindness {
  MatrixXd directions;      ///< as columns, each with 1 as its largest coefficient in size
  std::vector<Index> held;  ///< a parameter of each; with those at zero, nothing is blind
};

/// From those two members of an Evidence.
Blindness blindness_of(const MatrixXd& seen, const VectorXd& reach);

/// Each of its blind directions has 1 as its largest coefficient in size.
Ellipsoid ellipsoid_of(const Evidence& evidence);

}  // namespace tgcscan
