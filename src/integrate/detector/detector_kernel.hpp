// Observables from what a detector sees, and their moments: docs/detector.md.
#pragma once

#include <span>
#include <vector>

#include "experiment/detector.hpp"
#include "integrate/sampling/sample_kernel.hpp"

namespace tgcscan {

/// The reconstructed observables O′ of each event, in the coordinates of the problem. Their means
/// in the Standard Model are not known beforehand. The jets count as told apart only in the channel
/// semileptonic-tagged. An event that cannot be rebuilt at all gets zeros.
std::vector<Vector> reconstructed_observables(const Problem& problem,
                                              std::span<const SeenEvent> events);

/// As sum_events(), with smeared momenta in the cuts, and the moments of O′.
PartialMoments sum_detected_events(const Problem& problem, const EventSource& source);

}  // namespace tgcscan
