// Equation numbers are those of docs/detector.md.
#include "integrate/detector/detector_kernel.hpp"

#include <algorithm>
#include <limits>
#include <memory>

#include "experiment/tagging.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "integrate/detector/detector_kernel.cpp"
#include <hwy/foreach_target.h>

#include "integrate/detector/reconstruction-inl.hpp"
#include "integrate/detector/spin-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {
namespace {

using Observables = std::array<Real, n_couplings>;

/// The slots that are in use, so that a small basis costs little.
std::vector<std::size_t> used_slots(const Slots& slots) {
  std::vector<std::size_t> used;
  for (std::size_t c = 0; c < n_classes; ++c) {
    for (std::size_t i = 0; i < slots.used[c]; ++i) used.push_back(symmetry_classes[c].first + i);
  }
  return used;
}

/// The readings of a group of events: one without radiation, and with a spectrum two more.
class Reconstruction {
 public:
  explicit Reconstruction(const Problem& problem)
      : slots(problem),
        used(used_slots(slots)),
        problem_(problem),
        assumed_(problem),
        count_(assumed_.losses.size() > 1 ? readings_.size() : 1) {}

  const Slots slots;
  const std::vector<std::size_t> used;

  HWY_NOINLINE void read(const Group<SeenMomenta>& seen) {
    std::array<Group<Invariants>, 3> invariants;
    for (std::size_t n = 0; n < group_size; ++n) {
      const Belief belief = first_belief(assumed_, seen[n]);
      const auto keep = [&](std::size_t r, const Solution& solution) HWY_ATTR {
        readings_[r].likelihoods[n] =
            rebuild(assumed_, seen[n], solution, r > 0, invariants[r][n], readings_[r].events[n]);
      };
      keep(0, without_radiation(assumed_, seen[n][0], belief));
      if (count_ == 1) continue;
      const std::array<Solution, 2> radiative = with_radiation(assumed_, seen[n][0], belief);
      keep(1, radiative[0]);
      keep(2, radiative[1]);
    }
    for (std::size_t r = 0; r < count_; ++r)
      make_pairs(assumed_.inputs, invariants[r], false, readings_[r].pairs);
  }

  /// Eq. (D6).
  HWY_NOINLINE void observe(double swapped, Group<Observables>& observables) const {
    Group<Real> totals = zeros<group_size>();
    for (std::size_t r = 0; r < count_; ++r) {
      const Reading& reading = readings_[r];
      Group<Folded> folded;
      intensities(problem_, slots, reading.pairs, reading.events, swapped, assumed_.blur, folded);
      for (std::size_t n = 0; n < group_size; ++n) {
        const Real likelihood = count_ == 1 ? 1.0 : reading.likelihoods[n];
        const Real weight = likelihood * (folded[n].s0[0] + folded[n].s0[1]);
        totals[n] += keep_if_at_most(0.0, weight, weight);  // which drops a reading that is NaN
        for (const std::size_t i : used) {
          const Real term = keep_if_at_most(0.0, weight, likelihood * folded[n].s1[i]);
          observables[n][i] = r == 0 ? term : observables[n][i] + term;
        }
      }
    }
    for (std::size_t n = 0; n < group_size; ++n) {
      const Real inverse = 1.0 / max(totals[n], std::numeric_limits<double>::min());
      for (const std::size_t i : used) observables[n][i] = observables[n][i] * inverse;
    }
  }

 private:
  struct Reading {
    Group<WPair> pairs;
    Group<Event> events;
    Group<Real> likelihoods;
  };

  const Problem& problem_;
  Assumptions assumed_;
  std::array<Reading, 3> readings_;
  std::size_t count_;
};

std::vector<Vector> observables_of(const Problem& problem, std::span<const SeenEvent> events) {
  const auto reconstruction = std::make_unique<Reconstruction>(problem);
  const double swapped = tag_classes(problem.measurement).front().swapped;
  std::vector<Vector> result(events.size());
  for (std::size_t first = 0; first < events.size(); first += group_size * lanes) {
    Group<SeenMomenta> seen;
    for (std::size_t k = 0; k < group_size * lanes; ++k) {
      const SeenEvent& given = events[std::min(first + k, events.size() - 1)];
      const SeenEvent event = given.lepton_charge < 0 ? given : cp_image(given);
      for (const std::size_t i : {0, 2, 3}) {
        const FourMomentum& p = i == 0 ? event.lepton : event.jets[i - 2];
        Momentum& to = seen[k / lanes][i];
        set_lane(to.e, k % lanes, p.e);
        set_lane(to.x, k % lanes, p.x);
        set_lane(to.y, k % lanes, p.y);
        set_lane(to.z, k % lanes, p.z);
      }
    }
    Group<Observables> observables;
    reconstruction->read(seen);
    reconstruction->observe(swapped, observables);
    for (std::size_t k = 0; k < std::min(group_size * lanes, events.size() - first); ++k) {
      Vector& values = result[first + k];
      for (const std::size_t i : reconstruction->used) {
        const bool flipped = events[first + k].lepton_charge > 0 && i >= symmetry_classes[2].first;
        values[i] = (flipped ? -1 : 1) * get_lane(observables[k / lanes][i], k % lanes);
      }
      if (problem.subtracts_s0())
        values[coupling_of(standard_like, Hand::right, true)] += 2 / problem.standard_right();
    }
  }
  return result;
}

/// The plain twin is smeared() in experiment/detector.
HWY_INLINE SeenMomenta detected(const Detector& detector, const BeamFrame<WPair, true>& truth,
                                const Complex& azimuth, const EventBatch& batch, std::size_t i) {
  const auto noise = [&](std::size_t k) HWY_ATTR { return load(&batch.noise[k][i]); };
  SeenMomenta seen;
  const Momentum lepton = truth[0];
  const Real scale = exp(detector.lepton_energy_resolution * noise(6));
  const Complex transverse = scale * (azimuth * Complex{lepton.x, lepton.y});
  seen[0] = seen[1] = {scale * lepton.e, transverse.re, transverse.im, scale * lepton.z};
  TGCSCAN_UNROLL
  for (std::size_t j = 0; j < 2; ++j) {
    const Momentum p = truth[2 + j];
    const Real down = detector.jet_angle_resolution * noise(2 + 2 * j);
    const Real aside = detector.jet_angle_resolution * noise(3 + 2 * j);
    const Real factor = exp(detector.jet_energy_resolution * noise(j));
    const Real unit = factor / sqrt(1.0 + down * down + aside * aside);
    const auto [pt, phase] = polar({p.x, p.y});
    const Complex turned = unit * (azimuth * phase * Complex{pt + down * p.z, aside * p.e});
    seen[2 + j] = {factor * p.e, turned.re, turned.im, unit * (p.z - down * pt)};
  }
  return seen;
}

HWY_INLINE Real after_detected_cuts(const Problem& problem, const SeenMomenta& seen, Real weight) {
  const Cuts& cuts = problem.cuts();
  weight = after_cuts(seen, cuts, problem.channel(), weight);
  if (problem.measurement.cuts_pt_or_delta_r())
    weight = after_transverse_cuts(seen, cuts, problem.channel(), weight);
  if (cuts.cos_theta_max == 1) return weight;
  const Momentum jets = seen[2] + seen[3];
  return keep_if_at_most(abs(jets.z), cuts.cos_theta_max * sqrt(dot(jets, jets)), weight);
}

/// The Invariants of the true event, and then the lepton and the jets as they are seen.
using DetectedQueue = Queue<15>;

struct DetectedSums : Sums {
  RealBlocks response;
  std::array<Real, max_class_size> seen;
};

/// Eq. (D1). As without a detector, the classes do not mix, and only (a) has means.
HWY_NOINLINE void add_moments(const Slots& slots, const Group<Folded>& truth,
                              const Group<Observables>& observables, const Group<Real>& weights,
                              DetectedSums& sums) {
  Group<Real> rates;
  for (std::size_t n = 0; n < group_size; ++n) {
    rates[n] = weights[n] * (truth[n].s0[0] + truth[n].s0[1]);
    for (std::size_t h = 0; h < 2; ++h) sums.sigma0[h] += weights[n] * truth[n].s0[h];
    for (std::size_t i = 0; i < slots.used[0]; ++i) {
      sums.sigma1[i] += weights[n] * truth[n].s1[i];
      sums.seen[i] += rates[n] * observables[n][i];
    }
  }
  for (std::size_t c = 0; c < n_classes; ++c) {
    const std::size_t first = symmetry_classes[c].first;
    for (std::size_t i = 0; i < slots.used[c]; ++i) {
      for (std::size_t j = 0; j < slots.used[c]; ++j) {
        Real second = sums.second[c][i][j], response = sums.response[c][i][j];
        TGCSCAN_UNROLL
        for (std::size_t n = 0; n < group_size; ++n) {
          second += rates[n] * observables[n][first + i] * observables[n][first + j];
          response += weights[n] * truth[n].s1[first + i] * observables[n][first + j];
        }
        sums.second[c][i][j] = second;
        sums.response[c][i][j] = response;
      }
    }
  }
}

HWY_NOINLINE void add_group(const Problem& problem, Reconstruction& reconstruction,
                            DetectedQueue& queue, DetectedSums& sums) {
  Group<Event> events;
  Group<Real> weights;
  Group<DetectedQueue::Extras> extras;
  queue.pop(events, weights, extras);
  Group<Invariants> invariants;
  Group<SeenMomenta> seen;
  for (std::size_t n = 0; n < group_size; ++n) {
    const auto& x = extras[n];
    invariants[n] = {x[0], x[1], x[2]};
    seen[n][0] = {x[3], x[4], x[5], x[6]};
    seen[n][2] = {x[7], x[8], x[9], x[10]};
    seen[n][3] = {x[11], x[12], x[13], x[14]};
  }
  Group<WPair> pairs;
  make_pairs(problem.measurement->inputs, invariants, false, pairs);
  reconstruction.read(seen);

  const Slots& slots = reconstruction.slots;
  // totals() expects the sum over the configurations, and not their mean.
  const auto configurations = static_cast<double>(problem.channel().configurations.size());
  for (const TagClass& tags : tag_classes(problem.measurement)) {
    Group<Folded> truth;
    Group<Observables> observables;
    Group<Real> shares;
    intensities(problem, slots, pairs, events, tags.swapped, 0, truth);
    reconstruction.observe(tags.swapped, observables);
    for (std::size_t n = 0; n < group_size; ++n)
      shares[n] = configurations * tags.share * weights[n];
    add_moments(slots, truth, observables, shares, sums);
  }
  add_sigma2(problem, slots, pairs, events, weights, sums);
}

PartialMoments sum_detected(const Problem& problem, const EventSource& source) {
  const Inputs inputs = problem.measurement->inputs;
  const Detector detector = problem.measurement->detector;
  const bool sharp = problem.measurement.is_sharp();
  const auto reconstruction = std::make_unique<Reconstruction>(problem);
  DetectedSums sums{};
  DetectedQueue queue;
  const double m = inputs.m_w;
  queue.prefill({problem.process.sqrt_s, m, m, m, m, 0, 0, m, 0, m, 0, m, 0, 0, m});
  while (const EventBatch* batch = source()) {
    for (std::size_t i = 0; i < batch_size; i += lanes) {
      const Invariants invariants =
          sharp ? Invariants{problem.run.sqrt_s, m, m}
                : Invariants{load(&batch->sqrt_s[i]), load(&batch->m_minus[i]),
                             load(&batch->m_plus[i])};
      const WPair pair = w_pair(invariants[0], invariants[1], invariants[2], inputs);
      Real doppler = sharp ? 1.0 : load(&batch->doppler[i]);
      // Only a table tells the two beams apart. Half of the events then stand for CP images.
      if (problem.measurement.beamstrahlung().table)
        doppler = if_at_most(load(&batch->noise.back()[i]), 0.0, doppler, 1.0 / doppler);
      for (std::size_t centre = 0; centre < batch->centres; ++centre) {
        const Event event = load(*batch, centre, i);
        const SeenMomenta seen =
            detected(detector, {pair, event, doppler}, event.azimuth, *batch, i);
        const auto& [lepton, unseen, quark, antiquark] = seen;
        queue.push(event, after_detected_cuts(problem, seen, load(&batch->weight[centre][i])),
                   {invariants[0], invariants[1], invariants[2], lepton.e, lepton.x, lepton.y,
                    lepton.z, quark.e, quark.x, quark.y, quark.z, antiquark.e, antiquark.x,
                    antiquark.y, antiquark.z});
        if (queue.is_full()) add_group(problem, *reconstruction, queue, sums);
      }
    }
  }
  add_group(problem, *reconstruction, queue, sums);

  PartialMoments result = totals(problem, reconstruction->slots, sums);
  const double share = 1 / static_cast<double>(problem.channel().configurations.size());
  for (std::size_t i = 0; i < max_class_size; ++i) {
    result.seen[i] = share * sum_of_lanes(sums.seen[i]);
    for (std::size_t c = 0; c < n_classes; ++c) {
      for (std::size_t j = 0; j < max_class_size; ++j)
        result.response[c][i][j] = share * sum_of_lanes(sums.response[c][i][j]);
    }
  }
  return result;
}

}  // namespace
}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tgcscan {

HWY_EXPORT(observables_of);
HWY_EXPORT(sum_detected);

std::vector<Vector> reconstructed_observables(const Problem& problem,
                                              std::span<const SeenEvent> events) {
  return HWY_DYNAMIC_DISPATCH(observables_of)(problem, events);
}

PartialMoments sum_detected_events(const Problem& problem, const EventSource& source) {
  return HWY_DYNAMIC_DISPATCH(sum_detected)(problem, source);
}

}  // namespace tgcscan
#endif
