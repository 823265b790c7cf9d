// Equation numbers are those of docs/integration.md.
#include "integrate/sampling/phase_space.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <numbers>

#include "experiment/caps.hpp"
#include "experiment/tagging.hpp"
#include "integrate/theta_map.hpp"
#include "integrate/tuning.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "integrate/sampling/phase_space.cpp"
#include <hwy/foreach_target.h>

#include "integrate/sampling/collisions-inl.hpp"
#include "integrate/sampling/zeros-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {
namespace {

#include "integrate/stretch-inl.hpp"

/// Eq. (S2). With the bend 2 the slope vanishes at both ends, which makes the integrand periodic.
HWY_INLINE Mapped smooth_step(Real x, double bend = 2) {
  const Real rest = 1.0 - x;
  return {1.0 - rest * rest * (1.0 + bend * x), rest * (2 - bend + 3 * bend * x)};
}

/// A polar variable: the smooth step, and then the stretch.
HWY_INLINE Mapped polar_variable(const Stretch& map, Real x) {
  const Mapped y = smooth_step(x), v = stretched(map, y.value);
  return {v.value, v.slope * y.slope};
}

/// The ε of Eq. (S4): small if one hand makes deep dips in S₀, and the other fills them.
double depth_of(const SpinDensity& density) {
  const double left = tuning::balanced_beams * density.weight.left, right = density.weight.right;
  return left == 0 || right == 0 ? 1 : std::min(left, right) / std::max(left, right);
}

HWY_INLINE Complex phase_at(Real turns) {
  const Real angle = 2 * std::numbers::pi * turns;
  return {cos(angle), sin(angle)};
}

/// The sine of an angle, from sin² of its half.
HWY_INLINE Real sine_from(Real t) { return 2.0 * sqrt(max(t * (1.0 - t), 0.0)); }

/// The direction at the distance t from the centre. The bearing counts from its meridian.
HWY_INLINE DecayAngles displaced(const DecayAngles& centre, Real t, const Complex& bearing) {
  const Real along = 1.0 - 2.0 * t;
  const Complex across = sine_from(t) * bearing;
  const Polar transverse = polar({along * centre.sine + across.re * centre.cosine, across.im});
  return {along * centre.cosine - across.re * centre.sine, transverse.length,
          centre.phase * transverse.phase};
}

/// Eq. (S3).
HWY_NOINLINE void draw_production(const Problem& problem, bool for_rates, const PointBatch& points,
                                  EventBatch& events, Batch<Real>& weights) {
  const double edge = (1 - outermost_cosine(problem)) / 2;
  const bool needs_peak =
      for_rates || problem.subtracts_s0() || !caps_describe_cuts(problem.measurement);
  // With a boost, a width or a detector the cut on jets sets no edge, but it still blunts the peak.
  const bool blunted = (!problem.measurement.is_sharp() || problem.measurement.has_detector()) &&
                       problem.channel().has(SeenAs::jet);
  const double blunt = std::min(problem.cuts().jet_cos_max, problem.cuts().cos_theta_max);
  const double peak =
      std::max(edge, blunted ? (1 - blunt) / 2 : 0) + forward_peak_width(problem.process);
  const double power = for_rates ? tuning::rate_peak_power : tuning::peak_power;
  const ThetaMap map({edge, needs_peak ? std::pow(peak, power) : wide_scale}, {edge, wide_scale});
  // 9/2 is decay_normalisation × (4π)² × the range of cos Θ.
  const double scale = problem.process.flux_factor * 9 / 2;
  for (std::size_t n = 0, i = 0; n < n_vectors; ++n, i += lanes) {
    const Mapped inside = polar_variable(map, load(&points[w_theta][i]));
    weights[n] = scale * inside.slope;
    store(min(edge + inside.value, 1.0), &events.sin2_half[i]);
    // Everything has the period π in Φ.
    store(problem.is_longitudinal() ? Complex{1.0, 0.0} : phase_at(0.5 * load(&points[w_phi][i])),
          events.azimuth, i);
  }
}

/// Densest at the poles, and in the half of the scattering plane where the zeros meet: Eq. (S4a).
HWY_NOINLINE void draw_fast_decay(const Problem& problem, const PointBatch& points,
                                  EventBatch& events, Batch<Real>& weights) {
  const PerHand<double>& beams = problem.density.weight;
  const double depth = depth_of(problem.density);
  const double pole = tuning::narrowest_pole + tuning::pole_widening * std::sqrt(depth);
  const Stretch stretch(1, pole, pole);
  const double crowding = tuning::plane_crowding / std::sqrt(std::sqrt(depth));
  const double length = std::asinh(crowding), scale = 0.5 / crowding;
  const double side = beams.right < tuning::balanced_beams * beams.left ? 1 : -1;

  Batch<Real> turns;
  for (std::size_t n = 0; n < n_vectors; ++n) {
    const Real up = exp(length * (2.0 * load(&points[minus_phi][n * lanes]) - 1.0)),
               down = 1.0 / up;
    turns[n] = 0.5 * scale * (up - down);
    weights[n] = weights[n] * (scale * length) * (up + down);
  }
  for (std::size_t n = 0, i = 0; n < n_vectors; ++n, i += lanes) {
    const Mapped t = polar_variable(stretch, load(&points[minus_theta][i]));
    store({1.0 - 2.0 * t.value, sine_from(t.value), side * phase_at(turns[n])}, events.minus, i);
    weights[n] = weights[n] * t.slope;
  }
}

/// Close to threshold neutrino exchange is nearly all of S₀. It vanishes where f̄₂ follows the
/// electron, so the decay is drawn around that direction: Eq. (S4b).
template <class Pairs>
HWY_NOINLINE void draw_slow_decay(const Problem& problem, const Pairs& pairs,
                                  const PointBatch& points, EventBatch& events,
                                  Batch<Real>& weights) {
  const Process process = problem.process;  // a copy, which no store can change
  const double beta = process.beta;
  const PerHand<double>& rate = problem.inclusive.sigma0;
  const double dip = tuning::dip_widening * beta * beta + rate.right / problem.inclusive.total();
  const Stretch stretch(1, dip, wide_scale);
  for (std::size_t n = 0, i = 0; n < n_vectors; ++n, i += lanes) {
    const ProductionAngle angle = production_angle(events, i);
    const auto& pair = pair_at(process, pairs, n);
    const auto energy = 1.0 + pair.imbalance();  // of the W⁻, like its momentum β in units of √s/2
    const Real boost = 1.0 / (energy - pair.beta * angle.cosine());
    const DecayAngles centre{(pair.beta - energy * angle.cosine()) * boost,
                             angle.sine() * boost * (2.0 * pair.r_minus),
                             {1.0, 0.0}};
    const Mapped t = polar_variable(stretch, load(&points[minus_theta][i]));
    store(displaced(centre, t.value, phase_at(load(&points[minus_phi][i]))), events.minus, i);
    weights[n] = weights[n] * t.slope;
  }
}

/// A direction of the W⁺'s decay around which events are drawn, densely up to the distance `width`.
struct Centre {
  DecayAngles direction;
  Real width;
};
using Centres = std::array<Batch<Centre>, max_centres>;

/// From 0 for events with one reading, to 1 if others count as much and fill the zeros of the
/// first.
double ambiguity_of(const Problem& problem) {
  if (!tags_partly(problem.measurement)) return problem.channel().configurations.size() > 1 ? 1 : 0;
  return std::sqrt(2 * (1 - problem.measurement->jet_tagging.purity));
}

/// The first two centres.
template <class Pairs>
HWY_NOINLINE void find_zeros(const Problem& problem, const Pairs& pairs, const EventBatch& events,
                             Centres& centres) {
  const Process process = problem.process;  // a copy, which no store can change
  const PerHand<double> roots{std::sqrt(problem.density.weight.left),
                              std::sqrt(problem.density.weight.right)};
  // Built in place, since GCC copies large aggregates in small pieces, which stall the next load.
  Batch<std::array<Helicities, 2>> helicities;
  for (std::size_t n = 0; n < n_vectors; ++n) {
    new (&helicities[n]) auto(helicities_of(pair_at(process, pairs, n), roots,
                                            production_angle(events, n * lanes),
                                            load(events.minus, n * lanes)));
  }
  Batch<Mixtures> mixtures;
  for (std::size_t n = 0; n < n_vectors; ++n) new (&mixtures[n]) auto(mixtures_of(helicities[n]));
  Batch<Zeros> zeros;
  for (std::size_t n = 0; n < n_vectors; ++n) new (&zeros[n]) auto(zeros_of(mixtures[n].major));

  // Eq. (S9).
  const double narrowest =
      roots.left * roots.right == 0 ? tuning::width_for_one_hand : tuning::narrowest_width;
  const double filling =
      tuning::filling * ambiguity_of(problem) * std::sqrt(std::sqrt(depth_of(problem.density)));
  for (std::size_t z = 0; z < 2; ++z) {
    Batch<Centre>& centre = centres[z];
    for (std::size_t n = 0; n < n_vectors; ++n)
      centre[n].direction = direction_of(zeros[n].spinors[z]);
    for (std::size_t n = 0; n < n_vectors; ++n) {
      const Real width = peak_width(zeros[n], mixtures[n].minor, centre[n].direction);
      centre[n].width = narrowest + width + filling * sqrt(width);
    }
  }
}

/// Where the leptons are back to back their plane is undefined, and the mirror image turns with
/// the bearing: Eq. (S10).
void find_back_to_back(const EventBatch& events, Batch<Centre>& centre) {
  for (std::size_t n = 0; n < n_vectors; ++n) {
    const DecayAngles minus = load(events.minus, n * lanes);
    centre[n] = {{-minus.cosine, minus.sine, -1.0 * minus.phase}, tuning::back_to_back_width};
  }
}

/// sin² of half the angle between them.
HWY_INLINE Real distance_between(const DecayAngles& a, const DecayAngles& b) {
  const Complex transverse = a.sine * a.phase - b.sine * b.phase;
  const Real along = a.cosine - b.cosine;
  return 0.25 * (overlap(transverse, transverse) + along * along);
}

/// The whole sphere around each centre, weighted with that centre's share: Eq. (S11).
HWY_NOINLINE void draw_second_decay(const PointBatch& points, const Centres& centres,
                                    const Batch<Real>& weights, EventBatch& events) {
  constexpr std::array<double, max_centres> pulls{1, 1, tuning::back_to_back_pull};
  constexpr std::array<double, max_centres> bends{tuning::zero_bend, tuning::zero_bend, 2};
  Batch<Complex> bearings;
  for (std::size_t n = 0; n < n_vectors; ++n)
    bearings[n] = phase_at(load(&points[plus_bearing][n * lanes]));

  for (std::size_t c = 0; c < events.centres; ++c) {
    const Batch<Centre>& centre = centres[c];
    Batch<Real> lengths, reach;
    for (std::size_t n = 0; n < n_vectors; ++n) lengths[n] = log(1.0 + 1.0 / centre[n].width);
    for (std::size_t n = 0; n < n_vectors; ++n) {
      const Mapped y = smooth_step(load(&points[plus_distance][n * lanes]), bends[c]);
      reach[n] = centre[n].width * exp(lengths[n] * y.value);
      lengths[n] = lengths[n] * y.slope;
    }
    for (std::size_t n = 0; n < n_vectors; ++n) {
      store(displaced(centre[n].direction, reach[n] - centre[n].width, bearings[n]), events.plus[c],
            n * lanes);
    }
    for (std::size_t n = 0; n < n_vectors; ++n) {
      const DecayAngles plus = load(events.plus[c], n * lanes);
      Real density = pulls[c] / reach[n];
      for (std::size_t o = 0; o < events.centres; ++o) {
        const Centre& other = centres[o][n];
        if (o != c) density += pulls[o] / (distance_between(plus, other.direction) + other.width);
      }
      store(weights[n] * lengths[n] * pulls[c] / density, &events.weight[c][n * lanes]);
    }
  }
}

/// The peaks at the zeros are those of purely right-handed couplings. A basis with too few
/// parameters to part the hands has none, unless the energy is high or the dips are deep.
bool needs_zeros(const Problem& problem) {
  return problem.coordinates.is_vertex_basis ||
         problem.visible[symmetry_classes[0].per_hand()] != Visibility::absent ||
         problem.process.gamma > tuning::even_below_gamma ||
         depth_of(problem.density) < tuning::even_above_depth;
}

/// One event for each point, with both decays uniform on their spheres.
HWY_NOINLINE void draw_even_decays(const PointBatch& points, EventBatch& events,
                                   const Batch<Real>& weights) {
  events.centres = 1;
  for (std::size_t n = 0, i = 0; n < n_vectors; ++n, i += lanes) {
    const Real minus = tent(points[minus_theta], n), plus = tent(points[plus_distance], n);
    store({1.0 - 2.0 * minus, sine_from(minus), phase_at(load(&points[minus_phi][i]))},
          events.minus, i);
    store({1.0 - 2.0 * plus, sine_from(plus), phase_at(load(&points[plus_bearing][i]))},
          events.plus[0], i);
    store(weights[n], &events.weight[0][i]);
  }
}

template <class Pairs>
void draw_decays(const Problem& problem, const Pairs& pairs, const PointBatch& points,
                 EventBatch& events, Batch<Real>& weights) {
  if (problem.process.beta < tuning::slow_w) {
    draw_slow_decay(problem, pairs, points, events, weights);
  } else {
    draw_fast_decay(problem, points, events, weights);
  }
  Centres centres;
  find_zeros(problem, pairs, events, centres);
  events.centres = 2;
  if (!problem.channel().tells_production_angle()) {
    find_back_to_back(events, centres[events.centres++]);
  }
  draw_second_decay(points, centres, weights, events);
}

void draw_energies_and_masses(const Problem& problem, const PointBatch& points, EventBatch& events,
                              Batch<Real>& weights) {
  draw_energies(problem, points, events, weights);
  if (problem.measurement.has_width()) return draw_masses(problem, points, events, weights);
  events.m_minus.fill(problem.measurement->inputs.m_w);
  events.m_plus.fill(problem.measurement->inputs.m_w);
}

void draw_pairs_alone(const Problem& problem, const PointBatch& points, EventBatch& events) {
  Batch<Real> weights;
  weights.fill(1.0);
  draw_energies_and_masses(problem, points, events, weights);
  for (std::size_t n = 0; n < n_vectors; ++n) store(weights[n], &events.weight[0][n * lanes]);
}

HWY_NOINLINE void draw_collisions(const Problem& problem, const PointBatch& points,
                                  EventBatch& events, Batch<Real>& weights) {
  const Inputs inputs = problem.measurement->inputs;
  draw_energies_and_masses(problem, points, events, weights);
  const double per_nominal_flux = 1 / problem.process.flux_factor;
  for (std::size_t n = 0; n < n_vectors; ++n)
    weights[n] = weights[n] * load_pair(events, n * lanes, inputs).flux_factor * per_nominal_flux;
}

/// By Box and Muller's method, which is periodic in one of each two coordinates.
HWY_NOINLINE void draw_noise(const PointBatch& points, EventBatch& events) {
  for (std::size_t k = 0; k < n_noises; k += 2) {
    for (std::size_t n = 0, i = 0; n < n_vectors; ++n, i += lanes) {
      const Complex pair = sqrt(-2.0 * log(tent(points[first_noise + k], n))) *
                           phase_at(load(&points[first_noise + k + 1][i]));
      store(pair.re, &events.noise[k][i]);
      store(pair.im, &events.noise[k + 1][i]);
    }
  }
}

void draw_evenly(const Problem& problem, const PointBatch& points, EventBatch& events) {
  Batch<Real> weights;
  if (problem.measurement.has_detector()) draw_noise(points, events);
  draw_production(problem, true, points, events, weights);
  if (!problem.measurement.is_sharp()) draw_collisions(problem, points, events, weights);
  draw_even_decays(points, events, weights);
}

void draw(const Problem& problem, const PointBatch& points, EventBatch& events) {
  Batch<Real> weights;
  if (problem.measurement.has_detector()) draw_noise(points, events);
  draw_production(problem, !problem.measurement.is_sharp(), points, events, weights);
  if (problem.measurement.is_sharp()) return draw_decays(problem, Sharp{}, points, events, weights);

  draw_collisions(problem, points, events, weights);
  if (!needs_zeros(problem)) return draw_even_decays(points, events, weights);
  const Inputs inputs = problem.measurement->inputs;
  Batch<WPair> pairs;
  for (std::size_t n = 0; n < n_vectors; ++n)
    new (&pairs[n]) auto(load_pair(events, n * lanes, inputs));
  draw_decays(problem, pairs, points, events, weights);
}

}  // namespace
}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tgcscan {

HWY_EXPORT(draw_evenly);

void draw_even_events(const Problem& problem, const PointBatch& points, EventBatch& events) {
  HWY_DYNAMIC_DISPATCH(draw_evenly)(problem, points, events);
}

HWY_EXPORT(draw);
HWY_EXPORT(draw_pairs_alone);

void draw_events(const Problem& problem, const PointBatch& points, EventBatch& events) {
  HWY_DYNAMIC_DISPATCH(draw)(problem, points, events);
}

void draw_pairs(const Problem& problem, const PointBatch& points, EventBatch& events) {
  HWY_DYNAMIC_DISPATCH(draw_pairs_alone)(problem, points, events);
}

}  // namespace tgcscan
#endif
