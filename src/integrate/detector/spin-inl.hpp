// S₀ and S₁ of decays that are not known exactly, from their spin matrices: docs/detector.md,
// Eq. (D5).
#if defined(TGCSCAN_DETECTOR_SPIN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TGCSCAN_DETECTOR_SPIN_INL
#undef TGCSCAN_DETECTOR_SPIN_INL
#else
#define TGCSCAN_DETECTOR_SPIN_INL
#endif

#include <array>

#include "integrate/sampling/sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {

/// l l†, mixed with that of the opposite direction and with that of no direction.
HWY_INLINE Decays spin_matrix(const DecayAngles& direction, double swapped, double blur) {
  const double kept = 1 - blur, odd = kept * (1 - 2 * swapped), even = 2 * blur / 3;
  const Real c = direction.cosine, sides = even + kept / 2 * (1.0 + c * c);
  const Complex t = direction.sine * conj(direction.phase);
  const Complex upper = (-1 / std::numbers::sqrt2) * (odd + kept * c) * t;
  const Complex lower = (-1 / std::numbers::sqrt2) * (odd - kept * c) * t;
  const Complex corner = kept / 2 * (t * t);
  return {{{{{sides + odd * c, 0.0}, upper, corner}},
           {{conj(upper), {even + kept * direction.sine * direction.sine, 0.0}, lower}},
           {{conj(corner), conj(lower), {sides - odd * c, 0.0}}}}};
}

/// What takes the place of l_λ l̄_λ̄ times the conjugate amplitude.
HWY_INLINE Decays contracted(const Decays& minus, const RealTable& amplitudes, const Decays& plus) {
  Decays result;
  TGCSCAN_UNROLL
  for (std::size_t i = 0; i < 3; ++i) {
    std::array<Complex, 3> row;
    TGCSCAN_UNROLL
    for (std::size_t j = 0; j < 3; ++j) {
      row[j] = amplitudes[0][j] * minus[i][0] + amplitudes[1][j] * minus[i][1] +
               amplitudes[2][j] * minus[i][2];
    }
    TGCSCAN_UNROLL
    for (std::size_t j = 0; j < 3; ++j) {
      const std::size_t a = (j + 1) % 3, b = (j + 2) % 3;
      result[i][j] = plus[j][j].re * row[j] + row[a] * plus[a][j] + row[b] * plus[b][j];
    }
  }
  return result;
}

/// In the slots of the problem, for one order of the jets in place of their sum.
template <bool all_classes>
HWY_NOINLINE void mixed_intensities(const Problem& problem, const Slots& slots,
                                    const Group<WPair>& pairs, const Group<Event>& events,
                                    double swapped, double blur, Group<Folded>& result) {
  const SpinDensity density = problem.density;
  const bool subtracts_s0 = problem.subtracts_s0();
  for (std::size_t n = 0; n < group_size; ++n) {
    const Event& event = events[n];
    const Decays minus = spin_matrix(event.minus, 0, blur);
    const Decays plus = spin_matrix(event.plus, swapped, blur);
    const std::array<Production, 2> parts{production(pairs[n], Hand::left, event.angle),
                                          production(pairs[n], Hand::right, event.angle)};
    const std::array<Decays, 2> own{contracted(minus, parts[0].standard, plus),
                                    contracted(minus, parts[1].standard, plus)};
    const Complex mixing = -density.transverse * (event.azimuth * event.azimuth);
    TGCSCAN_UNROLL
    for (std::size_t h = 0; h < 2; ++h) {
      Decays partner;
      TGCSCAN_UNROLL
      for (std::size_t k = 0; k < 9; ++k) {
        Complex& entry = partner[k / 3][k % 3] = density.weight[hands[h]] * own[h][k / 3][k % 3];
        if (all_classes)
          entry = entry + (h == 0 ? conj(mixing) : mixing) * own[1 - h][k / 3][k % 3];
      }
      const Amplitude a = in_vertex_basis(slots, pairs[n], parts[h], partner);
      result[n].s0[h] = a.standard.re;
      TGCSCAN_UNROLL
      for (std::size_t k = 0; k < (all_classes ? n_form_factors : std::size_t{g4}); ++k) {
        result[n].s1[coupling_of(k, hands[h], true)] = 2.0 * a.slope[k].re;
        if (all_classes) result[n].s1[coupling_of(k, hands[h], false)] = -2.0 * a.slope[k].im;
      }
    }
    if (subtracts_s0) {
      result[n].s1[coupling_of(standard_like, Hand::right, true)] =
          -2.0 / pairs[n].standard_coupling.right * result[n].s0[0];
    }
  }
  if (slots.drifts) move_to_slots(slots, pairs, result);
}

HWY_INLINE void intensities(const Problem& problem, const Slots& slots, const Group<WPair>& pairs,
                            const Group<Event>& events, double swapped, double blur,
                            Group<Folded>& result) {
  (slots.only_class_a() && problem.is_longitudinal()
       ? mixed_intensities<false>
       : mixed_intensities<true>)(problem, slots, pairs, events, swapped, blur, result);
}

}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
