// The sampler's events, one by one.
#pragma once

#include <cmath>

#include "integrate/sampling/lattice.hpp"
#include "integrate/sampling/phase_space.hpp"

namespace tgcscan::test {

inline EventBatch first_events(const Problem& problem) {
  PointBatch points;
  LatticeRound(0, 0).fill(0, points);
  EventBatch events;
  draw_events(problem, points, events);
  return events;
}

inline Angles angles_in(const EventBatch& events, std::size_t centre, std::size_t i) {
  const auto angle = [&](const AngleColumns& of) { return std::atan2(of.sine[i], of.cosine[i]); };
  const DirectionColumns& plus = events.plus[centre];
  return {1 - 2 * events.sin2_half[i],
          std::cos(angle(events.minus.theta)),
          angle(events.minus.phi),
          std::cos(angle(plus.theta)),
          angle(plus.phi),
          angle(events.azimuth)};
}

inline WPair pair_in(const Problem& problem, const EventBatch& events, std::size_t i) {
  if (problem.measurement.is_sharp()) return problem.process;
  return w_pair(events.sqrt_s[i], events.m_minus[i], events.m_plus[i], problem.measurement->inputs);
}

}  // namespace tgcscan::test
