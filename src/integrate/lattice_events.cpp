#include "integrate/lattice_events.hpp"

#include <cmath>
#include <numbers>

#include "integrate/detector/detector_kernel.hpp"
#include "integrate/sampling/lattice.hpp"
#include "integrate/sampling/phase_space.hpp"
#include "integrate/tuning.hpp"

namespace tgcscan {
namespace {

static_assert(points_in_a_part == 1U << tuning::first_round_bits);
constexpr std::size_t batches_in_a_part = points_in_a_part / batch_size;

Collision collision_at(const Problem& problem, const EventBatch& batch, std::size_t i) {
  const Inputs& inputs = problem.measurement->inputs;
  if (problem.measurement.is_sharp()) return {problem.process, 1, batch.weight[0][i]};
  return {w_pair(batch.sqrt_s[i], batch.m_minus[i], batch.m_plus[i], inputs), batch.doppler[i],
          batch.weight[0][i]};
}

}  // namespace

std::size_t lattice_parts(std::size_t round) {
  return LatticeRound(0, round).batches() / batches_in_a_part;
}

std::vector<LatticeEvent> lattice_events(const Problem& problem, std::size_t replica,
                                         std::size_t round, std::size_t part) {
  const LatticeRound lattice(replica, round);
  std::vector<LatticeEvent> events;
  events.reserve(points_in_a_part);
  PointBatch points{};
  EventBatch batch{};
  for (std::size_t n = 0; n < batches_in_a_part; ++n) {
    lattice.fill(part * batches_in_a_part + n, points);
    draw_even_events(problem, points, batch);
    for (std::size_t i = 0; i < batch_size; ++i) {
      if (!(batch.weight[0][i] > 0)) continue;
      const auto phi = [i](const DirectionColumns& direction) {
        return std::atan2(direction.phi.sine[i], direction.phi.cosine[i]);
      };
      const auto noise = [&](std::size_t k) { return batch.noise[k][i]; };
      events.push_back(
          {collision_at(problem, batch, i),
           {1 - 2 * batch.sin2_half[i], batch.minus.theta.cosine[i], phi(batch.minus),
            batch.plus[0].theta.cosine[i], phi(batch.plus[0]), std::numbers::pi * points[w_phi][i]},
           {{noise(0), noise(1)}, {{{noise(2), noise(3)}, {noise(4), noise(5)}}}, noise(6)}});
    }
  }
  return events;
}

std::vector<Vector> seen_observables(const Problem& problem, std::span<const SeenEvent> events) {
  return reconstructed_observables(problem, events);
}

}  // namespace tgcscan
