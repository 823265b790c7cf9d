// From the integrals of a point to everything that is reported about it.
#pragma once

#include "integrate/integration.hpp"
#include "tgcscan/sensitivity.hpp"

namespace tgcscan {

/// If the integration did not even give a positive covariance, all but the rate is NaN.
Sensitivity analyse(const Run& run, const Measurement& measurement, const Integration& integration);

/// As sensitivity(), for input that is known to be valid.
Sensitivity compute_point(const Run& run, const Measurement& measurement,
                          const Heartbeat& heartbeat = {});

/// σ/σ₀ = 1 − radius² + Σ (h′ᵢ + shiftᵢ)²: hep-ph/0209229, "Constraints from the Total Rate".
struct RateShell {
  double radius_squared;
  double thickness;  ///< between the rates N ± √N
};

RateShell rate_shell(const Sensitivity& point);

}  // namespace tgcscan
