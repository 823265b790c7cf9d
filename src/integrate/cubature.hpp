// Adaptive, deterministic integration of the semileptonic channel. Errors are weighed against a
// rough covariance, so that small eigenvalues are as accurate as large ones. docs/method.md
// explains the scheme.
#pragma once

#include <span>

#include "integrate/problem.hpp"

namespace tgcscan {

/// The ranges of Θ into which a point is cut.
std::size_t cubature_chunks(double tolerance);

/// Each round starts afresh and aims at a smaller error than the one before. A second is rare.
inline constexpr std::size_t cubature_rounds = 3;

/// Smaller errors are not claimed, because of rounding and the fit of the jet integrals.
inline constexpr double cubature_error_floor = 3e-10;

PartialMoments cubature_chunk(const Problem& problem, std::size_t round, std::size_t chunk,
                              const Heartbeat& heartbeat);

Integrals combine_cubature(const Problem& problem, std::span<const PartialMoments> chunks);

}  // namespace tgcscan
