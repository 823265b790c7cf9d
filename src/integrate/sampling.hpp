// Randomised quasi-Monte Carlo integration, for every channel and every cut. Each chunk is one
// independently scrambled replica, and each round doubles its samples.
#pragma once

#include <span>

#include "integrate/problem.hpp"

namespace tgcscan {

inline constexpr std::size_t n_replicas = 16;

/// The work limit: 2³⁰ samples in all.
inline constexpr std::size_t sampling_rounds = 15;

/// The samples of one replica up to and including a round.
constexpr std::size_t samples_after(std::size_t round) { return std::size_t{4096} << round; }

/// The sums over the samples that a round adds to a replica.
PartialMoments sample_replica(const Problem& problem, std::size_t round, std::size_t replica,
                              const Heartbeat& heartbeat);

void add_samples(PartialMoments& sum, const PartialMoments& more, double factor = 1);

/// From the sums of each replica over all rounds so far.
Integrals combine_replicas(const Problem& problem, std::span<const PartialMoments> replicas,
                           std::size_t round);

/// Whether any of 2¹⁸ samples passes the cuts.
bool cuts_leave_events(const Problem& problem);

}  // namespace tgcscan
