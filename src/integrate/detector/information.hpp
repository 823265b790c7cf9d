#pragma once

#include "integrate/problem.hpp"

namespace tgcscan {

/// σ₀ Dᵀ V⁻¹ D, which takes the place of σ₀ c: docs/detector.md, Eq. (D1). It is zero if V is not
/// positive.
Blocks attained_information(const Problem& problem, const PartialMoments& sums);

}  // namespace tgcscan
