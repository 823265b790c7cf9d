// The sums that a sampled chunk keeps, in the coordinates of its problem. Equation numbers are
// those of docs/integration.md.
#if defined(TGCSCAN_SAMPLING_SUMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TGCSCAN_SAMPLING_SUMS_INL
#undef TGCSCAN_SAMPLING_SUMS_INL
#else
#define TGCSCAN_SAMPLING_SUMS_INL
#endif

#include <array>

#include "integrate/sampling/queue-inl.hpp"
#include "integrate/sampling/slots.hpp"
#include "physics/vertex_basis.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {

using RealBlocks = std::array<std::array<std::array<Real, max_class_size>, max_class_size>, 4>;

struct Sums {
  RealBlocks second;  // lower triangles
  std::array<Real, 2> sigma0;
  std::array<Real, 8> sigma1;
  /// In the vertex basis, without P^L and P^R, and only in the classes (a) and (c). At [p], each
  /// event counts with (ξ − ξ_reference)^p.
  std::array<RealBlocks, 3> sigma2;
  std::size_t groups;
};

/// The parts of S₀ from each hand, and the numerators, summed over configurations.
struct Folded {
  std::array<Real, 2> s0;
  std::array<Real, n_couplings> s1;
};

/// On shell, where the pair has the energy of the vertex basis.
HWY_INLINE Amplitude in_vertex_basis(const Slots& /*slots*/, const Process& process,
                                     const Production& parts, const Decays& decays) {
  return with_decays(process, parts, decays);
}

/// From the slopes in the form factors, leaving out the zeros of U⁻¹.
HWY_INLINE Amplitude in_vertex_basis(const Slots& slots, const WPair& pair, const Production& parts,
                                     const Decays& decays) {
  const FormFactorMap& from = slots.from_vertex;
  const Amplitude a = with_decays_off_shell(pair, parts, decays);
  const auto& s = a.slope;
  return {a.standard,
          {s[g1] + s[kappa],
           from[g1][1] * s[g1] + from[kappa][1] * s[kappa] + from[lambda][1] * s[lambda],
           from[g1][2] * s[g1] + from[kappa][2] * s[kappa] + from[lambda][2] * s[lambda],
           from[g5][3] * s[g5], from[g4][4] * s[g4],
           from[lambda_tilde][5] * s[lambda_tilde] + from[kappa_tilde][5] * s[kappa_tilde],
           from[lambda_tilde][6] * s[lambda_tilde] + from[kappa_tilde][6] * s[kappa_tilde]}};
}

/// With the slopes in the vertex basis of Problem::process.
template <class Pair>
HWY_INLINE Amplitude amplitude_of(const Slots& slots, const Pair& pair, Hand hand,
                                  const Event& event) {
  Amplitude a = in_vertex_basis(slots, pair, production(pair, hand, event.angle),
                                decay_products(event.minus, event.plus));
  // The same number, for less work.
  if (hand == Hand::right) a.standard = pair.standard_coupling.right * a.slope[standard_like];
  return a;
}

/// Terms that mix the hands vanish in the integral over Φ, and are left out.
template <class Pair>
HWY_NOINLINE void add_sigma2(const Slots& slots, const Pair& pair, const Event& event,
                             const Real& weight, Sums& sums) {
  const Real shift = pair.xi - slots.reference_xi;
  const std::array<Real, 2> shifted{weight * shift, weight * shift * shift};
  const bool drifts = slots.drifts, cp_odd = slots.used[2] + slots.used[3] > 0;
  TGCSCAN_UNROLL
  for (std::size_t h = 0; h < 2; ++h) {
    const Amplitude a = amplitude_of(slots, pair, hands[h], event);
    TGCSCAN_UNROLL
    for (std::size_t k = 0; k < n_form_factors; ++k) {
      if (k >= g4 && !cp_odd) break;
      const std::size_t c = k < g4 ? 0 : 2;
      const std::size_t row = coupling_of(k, hands[h], true) - symmetry_classes[c].first;
      TGCSCAN_UNROLL
      for (std::size_t l = k < g4 ? g1 : g4; l <= k; ++l) {
        const Real product = overlap(a.slope[k], a.slope[l]);
        sums.sigma2[0][c][row][row - (k - l)] += weight * product;
        if (!drifts) continue;
        sums.sigma2[1][c][row][row - (k - l)] += shifted[0] * product;
        sums.sigma2[2][c][row][row - (k - l)] += shifted[1] * product;
      }
    }
  }
}

/// Against a yardstick σ₂ need only be positive, so each place of the group takes its turn.
HWY_INLINE void add_sigma2(const Problem& problem, const Slots& slots, const Group<WPair>& pairs,
                           const Group<Event>& events, const Group<Real>& weights, Sums& sums) {
  const std::size_t step = problem.yardstick ? group_size : 1;
  for (std::size_t n = sums.groups++ % step; n < group_size; n += step)
    add_sigma2(slots, pairs[n], events[n], static_cast<double>(step) * weights[n], sums);
}

/// Takes the numerators from the vertex basis to the slots: Eq. (S22).
HWY_NOINLINE inline void move_to_slots(const Slots& slots, const Group<WPair>& pairs,
                                       Group<Folded>& folded) {
  for (std::size_t c = 0; c < n_classes; ++c) {
    const SymmetryClass& group = symmetry_classes[c];
    if (c > 0 && slots.used[c] == 0) continue;
    std::array<Group<Real>, max_class_size> moved;
    for (std::size_t i = 0; i < slots.used[c]; ++i) {
      Group<Real> sums = zeros<group_size>();
      for (const bool drift : {true, false}) {
        for (std::size_t j = 0; j < group.size; ++j) {
          const Real entry = (drift ? slots.drift : slots.at_reference)[c][i][j];
          TGCSCAN_UNROLL
          for (std::size_t n = 0; n < group_size; ++n)
            sums[n] += entry * folded[n].s1[group.first + j];
        }
        TGCSCAN_UNROLL
        for (std::size_t n = 0; n < group_size; ++n)
          moved[i][n] = sums[n] = drift ? sums[n] * (pairs[n].xi - slots.reference_xi) : sums[n];
      }
    }
    for (std::size_t i = 0; i < group.size; ++i) {
      TGCSCAN_UNROLL
      for (std::size_t n = 0; n < group_size; ++n)
        folded[n].s1[group.first + i] = i < slots.used[c] ? moved[i][n] : 0.0;
    }
  }
}

inline PartialMoments totals(const Problem& problem, const Slots& slots, const Sums& sums) {
  // Each event is met once in each of its configurations.
  const double share = 1 / static_cast<double>(problem.channel().configurations.size());
  PartialMoments result;
  Rates& rates = result.rates;
  std::array<Blocks, 3> sigma2{};
  rates.sigma0 = {share * sum_of_lanes(sums.sigma0[0]), share * sum_of_lanes(sums.sigma0[1])};
  for (std::size_t c = 0; c < n_classes; ++c) {
    const SymmetryClass& group = symmetry_classes[c];
    for (std::size_t i = 0; i < group.size; ++i) {
      if (c == 0) rates.sigma1[i] = share * sum_of_lanes(sums.sigma1[i]);
      for (std::size_t j = 0; j <= i; ++j) {
        result.second[c][i][j] = result.second[c][j][i] =
            share * sum_of_lanes(sums.second[c][i][j]);
        for (std::size_t p = 0; p < slots.powers(); ++p) {
          sigma2[p][c][i][j] = sigma2[p][c][j][i] =
              problem.density.weight[group.hand(i)] *
              sum_of_lanes(sums.sigma2[p][group.cp_even ? 0 : 2][i][j]);
        }
      }
    }
  }
  rates.sigma2 = slots.sigma2_from(sigma2);
  if (!problem.measurement.has_spectrum()) {
    // Its numerator may have had a multiple of S₀ taken off.
    rates.sigma1[coupling_of(standard_like, Hand::right, true)] =
        2 * rates.sigma0.right / problem.standard_right();
  }
  return result;
}

}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
