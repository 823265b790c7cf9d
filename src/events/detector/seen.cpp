#include "events/detector/seen.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numbers>

#include "inference/class_blocks.hpp"
#include "integrate/lattice_events.hpp"
#include "physics/contract.hpp"

namespace tgcscan {

Noise draw_noise(Uniform& uniform) {
  const auto two_gaussians = [&] {  // by Box and Muller's method
    const double radius = std::sqrt(-2 * std::log(uniform()));
    const double angle = 2 * std::numbers::pi * uniform();
    return std::array{radius * std::cos(angle), radius * std::sin(angle)};
  };
  return {two_gaussians(), {two_gaussians(), two_gaussians()}, two_gaussians()[0]};
}

EventRecord detected(const EventRecord& truth, double sqrt_s, const Detector& detector,
                     const Noise& noise) {
  TGCSCAN_EXPECT(truth.particles.size() == 8);
  const Particle* const out = &truth.particles[4];
  const bool negative = out[0].code > 10;
  const auto [lepton, jets, charge] =
      smeared(seen_part({out[0].momentum, out[1].momentum, out[2].momentum, out[3].momentum},
                        negative ? -1 : 1),
              detector, noise);
  const FourMomentum missing = missing_momentum(lepton + jets[0] + jets[1]);
  const Fermions fermions = negative ? Fermions{lepton, missing, jets[0], jets[1]}
                                     : Fermions{jets[0], jets[1], missing, lepton};
  const double beam = sqrt_s / 2;
  EventRecord seen{truth.weight,
                   {{11, Particle::incoming, {beam, 0, 0, beam}},
                    {-11, Particle::incoming, {beam, 0, 0, -beam}}}};
  for (std::size_t i = 0; i < fermions.size(); ++i) {
    seen.particles.push_back({out[i].code, Particle::outgoing, fermions[i]});
  }
  return seen;
}

bool is_unsmeared(const EventRecord& record) {
  constexpr double rounding = 1e-6;
  FourMomentum in, out;
  bool has_neutrino = false;
  for (const auto& [code, status, p] : record.particles) {
    if (status == Particle::incoming) in = in + p;
    if (status != Particle::outgoing) continue;
    out = out + p;
    if (std::abs(code) == 12 || std::abs(code) == 14)
      has_neutrino = std::abs(mass_squared(p)) < rounding * p.e * p.e;
  }
  return has_neutrino && std::abs(in.e - out.e) < rounding * in.e &&
         std::hypot(in.x - out.x, in.y - out.y, in.z - out.z) < rounding * in.e;
}

std::vector<Vector> seen_observables(const FitInput& run, std::span<const MeasuredEvent> events) {
  const Problem problem({{run.sqrt_s, run.beams}, run.measurement}, simulation_tolerance);
  std::vector<SeenEvent> seen(events.size());
  std::transform(events.begin(), events.end(), seen.begin(), seen_in);
  std::vector<Vector> observables = seen_observables(problem, seen);
  const Blocks to_couplings = transposed_blocks(to_vertex_basis(problem.process));
  for (Vector& values : observables) values = transformed(to_couplings, values);
  return observables;
}

}  // namespace tgcscan
