#include "integrate/collisions.hpp"

#include <algorithm>

#include "integrate/sampling/phase_space.hpp"

namespace tgcscan {

static_assert(std::tuple_size_v<CollisionPoint> == n_undetected - n_angles);

std::vector<Collision> collisions_at(const Problem& problem,
                                     std::span<const CollisionPoint> points) {
  std::vector<Collision> collisions;
  collisions.reserve(points.size());
  PointBatch batch{};
  EventBatch events{};
  for (std::size_t first = 0; first < points.size(); first += batch_size) {
    const std::size_t count = std::min(batch_size, points.size() - first);
    for (std::size_t d = n_angles; d < n_undetected; ++d) {
      for (std::size_t i = 0; i < batch_size; ++i) {
        batch[d][i] = points[first + std::min(i, count - 1)][d - n_angles];
      }
    }
    draw_pairs(problem, batch, events);
    for (std::size_t i = 0; i < count; ++i) {
      collisions.push_back({w_pair(events.sqrt_s[i], events.m_minus[i], events.m_plus[i],
                                   problem.measurement->inputs),
                            events.doppler[i], events.weight[0][i]});
    }
  }
  return collisions;
}

}  // namespace tgcscan
