// The sampler's events and the reconstruction, in plain numbers for a fit with a detector.
#pragma once

#include <span>
#include <vector>

#include "experiment/detector.hpp"
#include "integrate/collisions.hpp"

namespace tgcscan {

struct LatticeEvent {
  Collision collision;  ///< its weight times S is the event's share of the cross section
  Angles angles;        ///< with Φ below π, which is its period
  Noise noise;
};

/// A replica is one shift of a lattice, whose size doubles with each round. All its parts have the
/// same number of points.
std::size_t lattice_parts(std::size_t round);
inline constexpr std::size_t points_in_a_part = 2048;

/// Without the events of weight zero. The problem has a detector, and its cuts are not applied.
std::vector<LatticeEvent> lattice_events(const Problem& problem, std::size_t replica,
                                         std::size_t round, std::size_t part);

/// O′ of each event, in the coordinates of the problem.
std::vector<Vector> seen_observables(const Problem& problem, std::span<const SeenEvent> events);

}  // namespace tgcscan
