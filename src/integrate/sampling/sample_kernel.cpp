// Equation numbers are those of docs/integration.md.
#include "integrate/sampling/sample_kernel.hpp"

#include <new>
#include <span>

#include "experiment/caps.hpp"
#include "experiment/tagging.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "integrate/sampling/sample_kernel.cpp"
#include <hwy/foreach_target.h>

#include "integrate/sampling/sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {
namespace {

/// The least work that serves a problem.
enum class Work { class_a, longitudinal, transverse };

/// Eq. (S1). The first configuration starts the sums.
template <bool first, Work work, class Pairs>
HWY_NOINLINE void add_configuration(const Problem& problem, const Slots& slots, const Pairs& pairs,
                                    const Group<Event>& events, Group<Folded>& sums) {
  constexpr bool transverse = work == Work::transverse, all_classes = work != Work::class_a;
  const auto add = [](Real& to, const Real& term) HWY_ATTR { to = first ? term : to + term; };
  // Copies, which the compiler knows that no store can change.
  const Process process = problem.process;
  const SpinDensity density = problem.density;
  const bool subtracts_s0 = problem.subtracts_s0();

  for (std::size_t n = 0; n < group_size; ++n) {
    const Event& event = events[n];
    const auto& pair = pair_at(process, pairs, n);
    const std::array<Amplitude, 2> a{amplitude_of(slots, pair, Hand::left, event),
                                     amplitude_of(slots, pair, Hand::right, event)};
    std::array<Complex, 2> partner{density.weight.left * a[0].standard,
                                   density.weight.right * a[1].standard};
    Complex crossed{0.0, 0.0};
    if constexpr (transverse) {
      const Complex mixing = -density.transverse * (event.azimuth * event.azimuth);
      crossed = conj(mixing) * a[0].standard;
      partner = {partner[0] + mixing * a[1].standard, partner[1] + crossed};
    }
    const std::array<Real, 2> s0{overlap(a[0].standard, partner[0]),
                                 overlap(a[1].standard, partner[1])};

    TGCSCAN_UNROLL
    for (std::size_t h = 0; h < 2; ++h) {
      add(sums[n].s0[h], s0[h]);
      TGCSCAN_UNROLL
      for (std::size_t k = 0; k < (all_classes ? n_form_factors : std::size_t{g4}); ++k) {
        Complex z = conj(a[h].slope[k]) * (2.0 * partner[h]);
        if (hands[h] == Hand::right && k == standard_like) {
          // In forms in which |A_R|² never has to cancel.
          z = {2.0 / pair.standard_coupling.right * (subtracts_s0 ? -s0[0] : s0[1]),
               transverse ? 2.0 * (conj(a[h].slope[k]) * crossed).im : 0.0};
        }
        add(sums[n].s1[coupling_of(k, hands[h], true)], z.re);
        if (all_classes) add(sums[n].s1[coupling_of(k, hands[h], false)], z.im);
      }
    }
  }
}

/// Also clears the weight of an event if any of its configurations fails the cut on Θ.
template <Work work, class Pairs>
void fold(const Problem& problem, const Slots& slots, const Pairs& pairs, const Pairs& exchanged,
          const Group<Event>& events, Group<Real>& weights, Group<Folded>& folded) {
  const double cos_max = problem.cuts().cos_theta_max;
  add_configuration<true, work>(problem, slots, pairs, events, folded);
  for (const Configuration& configuration :
       std::span(problem.channel().configurations).subspan(1)) {
    Group<Event> others;
    for (std::size_t n = 0; n < group_size; ++n) {
      if (configuration.mirrored) {
        new (&others[n]) Event(mirrored(pair_at(problem.process, pairs, n), events[n]));
      } else {
        new (&others[n]) Event(permuted(events[n], configuration.source));
      }
      if (cos_max < 1)
        weights[n] = keep_if_at_most(abs(others[n].angle.cosine()), cos_max, weights[n]);
    }
    add_configuration<false, work>(problem, slots, configuration.source[0] < 2 ? pairs : exchanged,
                                   others, folded);
  }
}

/// The blocks between classes are left out: they cancel in the integral, or against the CP image.
template <class Pairs>
HWY_NOINLINE void add_moments(const Slots& slots, const Pairs& pairs, Group<Folded>& folded,
                              const Group<Real>& weights, Sums& sums) {
  if constexpr (!is_sharp<Pairs>) {
    if (slots.drifts) move_to_slots(slots, pairs, folded);
  }
  Group<Real> scale;
  for (std::size_t n = 0; n < group_size; ++n) {
    scale[n] = weights[n] / max(folded[n].s0[0] + folded[n].s0[1], tiny);
    TGCSCAN_UNROLL
    for (std::size_t h = 0; h < 2; ++h) sums.sigma0[h] += weights[n] * folded[n].s0[h];
    TGCSCAN_UNROLL
    for (std::size_t i = 0; i < sums.sigma1.size(); ++i)
      sums.sigma1[i] += weights[n] * folded[n].s1[i];
  }
  for (std::size_t c = 0; c < n_classes; ++c) {
    const std::size_t first = symmetry_classes[c].first;
    for (std::size_t i = 0; i < slots.used[c]; ++i) {
      Group<Real> observable;
      TGCSCAN_UNROLL
      for (std::size_t n = 0; n < group_size; ++n)
        observable[n] = scale[n] * folded[n].s1[first + i];
      for (std::size_t j = 0; j <= i; ++j) {
        Real sum = sums.second[c][i][j];
        TGCSCAN_UNROLL
        for (std::size_t n = 0; n < group_size; ++n) sum += observable[n] * folded[n].s1[first + j];
        sums.second[c][i][j] = sum;
      }
    }
  }
}

/// Each class of tags has its own mixture of the two orders of the jets: Eq. (S1a).
template <Work work, class Pairs>
void add_tag_classes(const Problem& problem, const Slots& slots, const Pairs& pairs,
                     const Group<Event>& events, const Group<Real>& weights, Sums& sums) {
  Group<Event> swapped;
  for (std::size_t n = 0; n < group_size; ++n)
    new (&swapped[n]) Event(permuted(events[n], {0, 1, 3, 2}));
  Group<Folded> right, wrong, mixed;
  add_configuration<true, work>(problem, slots, pairs, events, right);
  add_configuration<true, work>(problem, slots, pairs, swapped, wrong);
  for (const TagClass& tags : tag_classes(problem.measurement)) {
    const double a = 2 * (1 - tags.swapped), b = 2 * tags.swapped;
    Group<Real> shares;
    for (std::size_t n = 0; n < group_size; ++n) {
      shares[n] = tags.share * weights[n];
      for (std::size_t h = 0; h < 2; ++h) mixed[n].s0[h] = a * right[n].s0[h] + b * wrong[n].s0[h];
      for (std::size_t i = 0; i < (work == Work::class_a ? max_class_size : n_couplings); ++i)
        mixed[n].s1[i] = a * right[n].s1[i] + b * wrong[n].s1[i];
    }
    add_moments(slots, pairs, mixed, shares, sums);
  }
}

template <Work work, class Pairs>
void add_events(const Problem& problem, const Slots& slots, const Pairs& pairs,
                const Pairs& exchanged, const Group<Event>& events, Group<Real>& weights,
                Sums& sums) {
  if (tags_partly(problem.measurement))
    return add_tag_classes<work>(problem, slots, pairs, events, weights, sums);
  Group<Folded> folded;
  fold<work>(problem, slots, pairs, exchanged, events, weights, folded);
  add_moments(slots, pairs, folded, weights, sums);
}

HWY_NOINLINE void add_group(const Problem& problem, const Slots& slots, Queue<0>& queue,
                            Sums& sums) {
  Group<Event> events;
  Group<Real> weights;
  Group<std::array<Real, 0>> nothing;
  queue.pop(events, weights, nothing);
  (problem.is_longitudinal()
       ? add_events<Work::longitudinal, Sharp>
       : add_events<Work::transverse, Sharp>)(problem, slots, {}, {}, events, weights, sums);
  if (caps_describe_cuts(problem.measurement)) return;
  for (std::size_t n = 0; n < group_size; ++n)
    add_sigma2(slots, problem.process, events[n], weights[n], sums);
}

HWY_NOINLINE void add_group(const Problem& problem, const Slots& slots, Queue<3>& queue,
                            Sums& sums) {
  Group<Event> events;
  Group<Real> weights;
  Group<Invariants> invariants;
  queue.pop(events, weights, invariants);
  using Pairs = Group<WPair>;
  Pairs pairs, exchanged;
  make_pairs(problem.measurement->inputs, invariants, false, pairs);
  if (!problem.channel().tells_w_charge())
    make_pairs(problem.measurement->inputs, invariants, true, exchanged);

  const auto longitudinal = slots.only_class_a() ? add_events<Work::class_a, Pairs>
                                                 : add_events<Work::longitudinal, Pairs>;
  (problem.is_longitudinal() ? longitudinal : add_events<Work::transverse, Pairs>)(problem, slots,
                                                                                   pairs, exchanged,
                                                                                   events, weights,
                                                                                   sums);
  add_sigma2(problem, slots, pairs, events, weights, sums);
}

template <bool sharp>
PartialMoments sum_with(const Problem& problem, const EventSource& source) {
  const bool with_cuts = problem.measurement.cuts_decays();
  const bool with_transverse_cuts = problem.measurement.cuts_pt_or_delta_r();
  // Copies, which no store can change.
  const Process process = problem.process;
  const Inputs inputs = problem.measurement->inputs;
  const Slots slots(problem);
  Sums sums{};
  Queue<sharp ? 0 : 3> queue;
  if constexpr (!sharp) queue.prefill({process.sqrt_s, inputs.m_w, inputs.m_w});
  while (const EventBatch* batch = source()) {
    for (std::size_t centre = 0; centre < batch->centres; ++centre) {
      for (std::size_t i = 0; i < batch_size; i += lanes) {
        const Event event = load(*batch, centre, i);
        Real weight = load(&batch->weight[centre][i]);
        if constexpr (sharp) {
          if (with_cuts)
            weight = after_cuts(process, problem.cuts(), problem.channel(), event, 1.0, weight);
          if (with_transverse_cuts)
            weight = after_transverse_cuts(process, problem.cuts(), problem.channel(),
                                           load(*batch, centre, i), weight);
          queue.push(event, weight, {});
        } else {
          if (with_cuts) {
            const auto kept = [&](Real doppler) HWY_ATTR {
              return after_cuts(load_pair(*batch, i, inputs), problem.cuts(), problem.channel(),
                                event, doppler, weight);
            };
            // Only a table tells the two beams apart, and with them an event from its CP image.
            const Real doppler = load(&batch->doppler[i]);
            weight = batch->includes_images && problem.measurement.beamstrahlung().table
                         ? 0.5 * (kept(doppler) + kept(1.0 / doppler))
                         : kept(doppler);
          }
          if (with_transverse_cuts)
            weight = after_transverse_cuts(load_pair(*batch, i, inputs), problem.cuts(),
                                           problem.channel(), load(*batch, centre, i), weight);
          queue.push(event, weight,
                     {load(&batch->sqrt_s[i]), load(&batch->m_minus[i]), load(&batch->m_plus[i])});
        }
        if (queue.is_full()) add_group(problem, slots, queue, sums);
      }
    }
  }
  add_group(problem, slots, queue, sums);
  return totals(problem, slots, sums);
}

PartialMoments sum_batches(const Problem& problem, const EventSource& source) {
  return (problem.measurement.is_sharp() ? sum_with<true> : sum_with<false>)(problem, source);
}

}  // namespace
}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tgcscan {

HWY_EXPORT(sum_batches);

PartialMoments sum_events(const Problem& problem, const EventSource& source) {
  return HWY_DYNAMIC_DISPATCH(sum_batches)(problem, source);
}

}  // namespace tgcscan
#endif
